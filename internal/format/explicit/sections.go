package explicit

import (
	"bytes"
	"cmp"
	"slices"

	"dtshrink/internal/model"
	"dtshrink/internal/model/sparse"
	"dtshrink/internal/source"
)

func (e *export) countsLine(in *lines) (err error) {
	fields := words(in.text)
	if len(fields) == 2 || len(fields) == 4 {
		return in.pos().Errorf("%w", model.RefuseType(map[int]string{2: "dtmc", 4: "pomdp"}[len(fields)]))
	}
	if len(fields) != 3 || e.transitions != nil {
		return in.pos().Errorf("want the numbers of states, choices and transitions, once")
	}
	for i := range e.counts {
		if e.counts[i], err = in.index(fields[i], "a count"); err != nil {
			return err
		}
	}
	return nil
}

func (e *export) stateNumber(in *lines, text []byte) (int32, error) {
	s, err := in.index(bytes.TrimSpace(text), "the number of a state")
	if err == nil && s >= e.counts[0] && e.counts[0] >= 0 {
		err = in.at(text).Errorf("got state %d, but the model has %d states", s, e.counts[0])
	}
	return s, err
}

// transitionLine reads "STATE CHOICE TARGET PROBABILITY [ACTION]" or, in row form, "STATE PROBABILITY:TARGET ...
// [ACTION]".
func (e *export) transitionLine(in *lines) error {
	fields, name := words(in.text), []byte(model.NoLabelName)
	last, inRows := fields[len(fields)-1], isRow(fields)
	if inRows && !bytes.Contains(last, []byte(":")) || !inRows && len(fields) == 5 {
		name, fields = last, fields[:len(fields)-1]
	}
	start := len(e.transitions)
	if inRows {
		if err := e.row(in, fields); err != nil {
			return err
		}
	} else {
		t, err := e.entry(in, fields, "a probability")
		if err != nil {
			return err
		}
		e.transitions = sparse.Push(e.transitions, t)
	}
	action := e.actionNamed(name)
	for i := start; i < len(e.transitions); i++ {
		t := &e.transitions[i]
		if t.action = action; t.value < 0 {
			return in.pos().Errorf("the probability is %v", t.value)
		}
	}
	if err := e.options.Limit.Check(int(e.transitions[start].state)+1, len(e.transitions), 1); err != nil {
		return in.pos().Errorf("%w", err)
	}
	return nil
}

func isRow(fields [][]byte) bool { return len(fields) > 1 && bytes.Contains(fields[1], []byte(":")) }

// entry reads a state, a choice, a target and a value, which what describes.
func (e *export) entry(in *lines, fields [][]byte, what string) (t transition, err error) {
	if len(fields) != 4 {
		return t, in.at(in.text).Errorf("got %q, want a state, a choice, a target and %s", clip(in.text), what)
	}
	t.line = int32(in.number)
	if t.state, err = e.stateNumber(in, fields[0]); err != nil {
		return t, err
	}
	if t.choice, err = in.index(fields[1], "the number of a choice"); err != nil {
		return t, err
	}
	if t.to, err = e.stateNumber(in, fields[2]); err != nil {
		return t, err
	}
	t.value, err = in.value(fields[3], what)
	return t, err
}

// row adds the next choice of a state.
func (e *export) row(in *lines, fields [][]byte) (err error) {
	t := transition{line: int32(in.number)}
	if t.state, err = e.stateNumber(in, fields[0]); err != nil {
		return err
	}
	if n := len(e.transitions); n > 0 && e.transitions[n-1].state == t.state {
		t.choice = e.transitions[n-1].choice + 1
	}
	for _, field := range fields[1:] {
		value, target, _ := bytes.Cut(field, []byte(":"))
		if t.to, err = e.stateNumber(in, target); err != nil {
			return err
		}
		if t.value, err = in.value(value, "a probability"); err != nil {
			return err
		}
		e.transitions = sparse.Push(e.transitions, t)
	}
	return nil
}

func (e *export) stateLine(in *lines, names [][]byte, want int) error {
	number, rest, _ := bytes.Cut(in.text, []byte(":"))
	s, err := e.stateNumber(in, number)
	if err != nil {
		return err
	}
	items, ok := tuple(bytes.TrimSpace(rest))
	if int(s) != want || !ok || len(items) != len(names) {
		return in.at(in.text).Errorf("got %q, want state %d with %d values", clip(in.text), want, len(names))
	}
	for i, item := range items {
		value, err := source.ParseValue(item)
		if err == nil {
			err = e.set(want, names[i], value)
		}
		if err != nil {
			return in.at(item).Errorf("%w", err)
		}
	}
	return e.end(want)
}

func (e *export) labelLine(in *lines) error {
	number, rest, _ := bytes.Cut(in.text, []byte(":"))
	s, err := e.stateNumber(in, number)
	if err != nil {
		return err
	}
	for _, field := range words(bytes.TrimSpace(rest)) {
		index, isIndex := source.ParseIndex(field)
		name, ok := e.labelNames[index]
		if !isIndex || !ok {
			return in.at(field).Errorf("got %q, want the number of a label", clip(field))
		}
		e.labels[name] = append(e.labels[name], s)
	}
	return nil
}

func byPlace(a, b transition) int {
	return cmp.Or(cmp.Compare(a.state, b.state), cmp.Compare(a.choice, b.choice), cmp.Compare(a.to, b.to))
}

// assemble fills the listing. The lines of the files may have come in any order.
func (e *export) assemble() error {
	pos, states := source.Pos{File: e.file}, int(e.counts[0])
	if int(e.counts[2]) != len(e.transitions) {
		return pos.Errorf("the header promises %d transitions, but the file has %d", e.counts[2], len(e.transitions))
	}
	if states > 2*len(e.transitions)+1 {
		return pos.Errorf("the header promises %d states, more than the %d transitions can mention",
			states, len(e.transitions))
	}
	if e.hasStates && len(e.values) != states*len(e.vars) {
		return pos.Errorf("the model has %d states, but its list of states has %d", states, len(e.values)/max(len(e.vars), 1))
	}
	for _, list := range e.labels {
		slices.Sort(list)
	}
	rewards, err := e.chooseRewards()
	if err != nil {
		return err
	}
	slices.SortStableFunc(e.transitions, byPlace)
	var row sparse.Row
	var branches []model.Branch
	for rest := e.transitions; e.States() < states; e.EndState() {
		for choice := int32(0); len(rest) > 0 && int(rest[0].state) == e.States(); choice++ {
			first := rest[0]
			for branches = branches[:0]; len(rest) > 0 && rest[0].state == first.state &&
				rest[0].choice == first.choice; rest = rest[1:] {
				t := rest[0]
				if t.choice != choice || t.action != first.action {
					return source.Pos{File: e.file, Line: int(t.line)}.Errorf(
						"the choices of state %d must be numbered from 0, each with one action", t.state)
				}
				reward := 0.0
				if i, ok := slices.BinarySearchFunc(rewards.transitions.entries, t, byPlace); ok {
					reward = rewards.transitions.entries[i].value
				}
				if t.value > 0 {
					branches = append(branches, model.Branch{To: t.to, Prob: t.value, Reward: reward})
				}
			}
			e.addBranches(e.options.Query, &row, branches, 0)
			if err := e.addChoice(int(first.line), first.action, &row); err != nil {
				return err
			}
		}
	}
	for _, r := range rewards.transitions.entries {
		if _, ok := slices.BinarySearchFunc(e.transitions, r, byPlace); !ok {
			return source.Pos{File: rewards.transitions.pos.File, Line: int(r.line)}.Errorf("the model has no such transition")
		}
	}
	if int(e.counts[1]) != e.Choices() {
		return pos.Errorf("the header promises %d choices, but the file has %d", e.counts[1], e.Choices())
	}
	e.transitions = nil
	return nil
}
