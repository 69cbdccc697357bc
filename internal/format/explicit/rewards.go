package explicit

import (
	"cmp"
	"slices"
	"strconv"

	"dtshrink/internal/source"
)

// rewardStructure is one of the structures in PRISM's explicit files.
type rewardStructure struct {
	name                string
	number              int // in the names of its files; 0 for none
	states, transitions rewardSection
}

type rewardSection struct {
	pos      source.Pos // of its counts; the zero Pos until it is read
	promised int32
	entries  []transition
}

func (r *rewardStructure) section(kind section) *rewardSection {
	if kind == stateRewardSection {
		return &r.states
	}
	return &r.transitions
}

// find returns the line of a suspect reward of a state or of one of its choices.
func (r *rewardStructure) find(state, rank int32, ofState bool) source.Pos {
	s := &r.transitions
	if ofState {
		s = &r.states
	}
	for _, t := range s.entries {
		if t.state == state && (ofState || t.choice == rank) && isSuspect(t.value) {
			return source.Pos{File: s.pos.File, Line: int(t.line)}
		}
	}
	return s.pos
}

// structureFor returns the reward structure that a section belongs to. That is the last structure, if it has no
// section of this kind yet and no other name or number. Otherwise it is a new one.
func (e *export) structureFor(kind section, name string, number int) *rewardStructure {
	if n := len(e.structures); n > 0 {
		last := e.structures[n-1]
		if last.number == number && last.section(kind).pos == (source.Pos{}) &&
			(last.name == name || last.name == "" || name == "") {
			last.name = cmp.Or(last.name, name)
			return last
		}
	}
	r := &rewardStructure{name: name, number: number}
	e.structures = append(e.structures, r)
	return r
}

// beginRewards reads the counts of a section of rewards, and returns the reader of its other lines.
func (e *export) beginRewards(in *lines, kind section, name string, number int) (parse func(*lines) error, err error) {
	counts := words(in.text)
	if string(counts[0]) != strconv.Itoa(int(e.counts[0])) {
		return nil, in.at(counts[0]).Errorf("these rewards are for %s states, but the model has %d",
			clip(counts[0]), e.counts[0])
	}
	s := e.structureFor(kind, name, number).section(kind)
	s.pos = in.pos()
	if s.promised, err = in.index(counts[len(counts)-1], "the number of rewards"); err != nil {
		return nil, err
	}
	read := e.transitionReward
	if kind == stateRewardSection {
		read = e.stateRewardLine
	}
	return func(in *lines) error {
		t, err := read(in)
		if err == nil && len(s.entries) == int(s.promised) {
			err = in.pos().Errorf("the header promises only %d rewards", s.promised)
		}
		s.entries = append(s.entries, t)
		return err
	}, nil
}

func (e *export) stateRewardLine(in *lines) (t transition, err error) {
	number, rest := word(in.text)
	if t.state, err = e.stateNumber(in, number); err == nil {
		t.value, err = in.value(rest, "a reward")
		t.line = int32(in.number)
	}
	return t, err
}

func (e *export) transitionReward(in *lines) (transition, error) {
	fields := words(in.text)
	if len(fields) == 1 || isRow(fields) {
		return transition{}, in.pos().Errorf("rewards in row form are not read; export them without the option rows")
	}
	if len(fields) == 5 {
		fields = fields[:4] // the action
	}
	return e.entry(in, fields, "a reward")
}

// chooseRewards picks the objective's reward structure, and enters its state rewards.
func (e *export) chooseRewards() (*rewardStructure, error) {
	if !e.wantRewards {
		return new(rewardStructure), nil
	}
	slices.SortStableFunc(e.structures, func(a, b *rewardStructure) int { return cmp.Compare(a.number, b.number) })
	var names []string
	for _, r := range e.structures {
		names = append(names, r.name)
	}
	q, pos := e.options.Query, source.Pos{File: e.file}
	i, err := q.ChooseReward(names)
	if err != nil {
		return nil, err
	}
	r := e.structures[i]
	inMainFile := r.states.pos.File == e.file || r.transitions.pos.File == e.file
	placeIsKnown := inMainFile || r.number == i+1 || r.number == 0 && len(names) == 1
	if !placeIsKnown && !q.NamesReward() {
		return nil, pos.Errorf(`the reward files beside it are not numbered from 1; ` +
			`name a structure in the property, as in R{"NAME"}`)
	}
	for _, s := range []*rewardSection{&r.states, &r.transitions} {
		if len(s.entries) != int(s.promised) {
			return nil, s.pos.Errorf("the header promises %d rewards, but the file has %d", s.promised, len(s.entries))
		}
		if len(s.entries) > 0 {
			e.rewardFiles = append(e.rewardFiles, s.pos.File)
		}
	}
	e.rewardPos = r.find
	e.stateReward = make([]float64, e.counts[0])
	for _, t := range r.states.entries {
		e.stateReward[t.state] = t.value
	}
	slices.SortFunc(r.transitions.entries, byPlace)
	return r, nil
}
