package explicit

import (
	"bytes"
	"context"
	"slices"
	"strings"

	"dtshrink/internal/model"
	"dtshrink/internal/model/sparse"
	"dtshrink/internal/source"
)

// drnReader reads Storm's explicit format. The counts in the header are
// checked at the end, and never used to allocate.
type drnReader struct {
	*lines
	*listing
	options         Options
	states, choices int32 // as the header has them, or -1
	rewardColumn    int   // -1 if the objective has no rewards
	rewardNames     []string
	sawRewards      bool
	byStorm         bool

	isChain    bool
	inState    bool
	choiceLine int // 0 outside a choice
	choiceName int32
	row        sparse.Row
}

// ReadDRN reads a DRN file. Its valuations stand in its comments, or in a
// state-valuations.json beside it, which OMDT's fork of PAYNT spells with an underscore.
func ReadDRN(ctx context.Context, f *source.File, o Options) (*model.Model, error) {
	r := &drnReader{lines: newLines(f), listing: newListing(f.Name), options: o, states: -1, choices: -1, rewardColumn: -1}
	if err := r.header(ctx); err != nil {
		return nil, err
	}
	for r.next(ctx) {
		if err := r.bodyLine(); err != nil {
			if !r.next(ctx) && r.err != nil {
				return nil, r.err // the line was cut by a fault in reading
			}
			return nil, err
		}
	}
	if r.err != nil {
		return nil, r.err
	}
	if err := r.finish(ctx); err != nil {
		return nil, err
	}
	m, err := r.build(ctx, o)
	if err == nil && r.isChain {
		err = m.AsChain(ctx)
	}
	return m, err
}

func (r *drnReader) header(ctx context.Context) error {
	var section string
	for r.next(ctx) {
		text := r.text
		if bytes.HasPrefix(text, []byte("//")) {
			r.byPRISM = r.byPRISM || string(text) == "// Exported by prism"
			r.byStorm = r.byStorm || string(text) == "// Exported by storm"
			continue
		}
		written := bytes.TrimRight(r.raw, "\r")
		if bytes.HasPrefix(text, []byte("@")) {
			key, rest, _ := bytes.Cut(text, []byte(":"))
			section, text = string(bytes.TrimSpace(key)), bytes.TrimSpace(rest)
			written = text
		}
		var err error
		switch {
		case section == "@model":
			return r.chooseReward()
		case section == "@reward_models" && len(written) > 0:
			r.rewardNames = r.splitNames(string(written))
		case len(text) > 0:
			err = r.headerValue(section, text)
		}
		if err != nil {
			return err
		}
	}
	if r.err != nil {
		return r.err
	}
	return r.pos().Errorf("the file ends before @model")
}

// splitNames reads the names of the reward structures, of which any may be empty.
// PRISM puts a space between them, and Storm one after each.
func (r *drnReader) splitNames(line string) []string {
	switch {
	case r.byPRISM:
		return strings.Split(line, " ")
	case r.byStorm:
		return strings.Split(strings.TrimSuffix(line, " "), " ")
	case line[0] == ' ':
		return append([]string{""}, strings.Fields(line)...)
	}
	return strings.Fields(line)
}

func (r *drnReader) chooseReward() (err error) {
	q := r.options.Query
	if !q.Objective().HasRewards() {
		return nil
	}
	if r.rewardNames == nil {
		r.rewardNames = []string{""} // one with no name looks like none; the states will tell
	}
	switch {
	case r.byPRISM: // it writes them backwards
		declared := slices.Clone(r.rewardNames)
		slices.Reverse(declared)
		r.rewardColumn, err = q.ChooseReward(declared)
		r.rewardColumn = len(declared) - 1 - r.rewardColumn
	case r.byStorm:
		r.rewardColumn, err = chooseUnordered(q, source.Pos{File: r.listing.file}, r.rewardNames)
	default:
		r.rewardColumn, err = q.ChooseReward(r.rewardNames)
	}
	return err
}

func (r *drnReader) headerValue(section string, text []byte) (err error) {
	switch section {
	case "@type":
		if r.isChain = bytes.EqualFold(text, []byte("dtmc")); r.isChain {
			r.options.Query.ForChain()
			return nil
		}
		if err := model.RefuseType(string(text)); err != nil {
			return r.at(text).Errorf("%w", err)
		}
		if !bytes.EqualFold(text, []byte("mdp")) {
			return r.at(text).Errorf("the model has the type %q, but only MDPs are supported", clip(text))
		}
	case "@value_type":
		if kind := strings.ToLower(string(text)); strings.Contains(kind, "interval") || strings.Contains(kind, "param") {
			return r.at(text).Errorf("%s probabilities are not supported; export the model with plain numbers", clip(text))
		}
	case "@parameters", "@placeholders":
		return r.at(text).Errorf("the model has parameters, which are not supported; give them values and export it again")
	case "@nr_states":
		r.states, err = r.index(text, "the number of states")
	case "@nr_choices":
		r.choices, err = r.index(text, "the number of choices")
	default:
		return r.at(text).Errorf("got %q, want a header line such as @type: MDP", clip(text))
	}
	return err
}

func (r *drnReader) bodyLine() error {
	text := r.text
	switch {
	case len(text) == 0:
		return nil
	case text[0]-'0' <= 9 && r.choiceLine != 0:
		return r.transition(text)
	case bytes.HasPrefix(text, []byte("//[")) && r.inState:
		return r.valuation(text)
	case bytes.HasPrefix(text, []byte("//")):
		return nil
	}
	switch keyword, rest := word(text); {
	case string(keyword) == "state":
		return r.state(rest)
	case string(keyword) == "action" && r.inState:
		return r.choice(rest)
	}
	return r.at(text).Errorf("got %q, want a state, an action of a state, or a transition of an action", clip(text))
}

// state reads "ID [rewards] labels".
func (r *drnReader) state(text []byte) error {
	if err := r.endState(); err != nil {
		return err
	}
	number, rest := word(text)
	s, err := r.index(number, "the number of a state")
	if err != nil {
		return err
	}
	if int(s) != r.States() {
		return r.at(number).Errorf("got state %d, want state %d", s, r.States())
	}
	if err := r.options.Limit.Check(int(s)+1, len(r.To), len(r.vars)/2); err != nil {
		return r.pos().Errorf("%w", err)
	}
	reward, rest, err := r.rewards(rest)
	if err != nil {
		return err
	}
	if r.rewardColumn >= 0 {
		r.stateReward = sparse.Push(r.stateReward, reward)
	}
	for len(rest) > 0 {
		var label []byte
		if quoted, after, ok := bytes.Cut(rest[1:], []byte(`"`)); rest[0] == '"' && ok {
			label, rest = quoted, bytes.TrimSpace(after)
		} else if bytes.HasPrefix(rest, []byte("//")) {
			break
		} else {
			label, rest = word(rest)
		}
		r.labels[string(label)] = append(r.labels[string(label)], s)
	}
	r.inState = true
	if bytes.HasPrefix(rest, []byte("//[")) {
		return r.valuation(rest)
	}
	return nil
}

// rewards cuts off a leading "[r0, r1]", and returns the objective's reward in it.
func (r *drnReader) rewards(text []byte) (reward float64, rest []byte, err error) {
	if len(text) == 0 || text[0] != '[' {
		return 0, text, nil
	}
	list, rest, ok := bytes.Cut(text[1:], []byte("]"))
	if !ok {
		return 0, nil, r.at(text).Errorf("the list of rewards has no ']'")
	}
	rest = bytes.TrimSpace(rest)
	if r.rewardColumn < 0 {
		return 0, rest, nil
	}
	if n := bytes.Count(list, []byte(",")) + 1; n != len(r.rewardNames) {
		return 0, nil, r.at(text).Errorf("the list has %d rewards, but @reward_models has %d names", n, len(r.rewardNames))
	}
	var item []byte
	for range r.rewardColumn + 1 {
		item, list, _ = bytes.Cut(list, []byte(","))
	}
	r.sawRewards = true
	reward, err = r.value(bytes.TrimSpace(item), "a reward")
	return reward, rest, err
}

// valuation reads "//[x=3 & done & !lost]".
func (r *drnReader) valuation(text []byte) error {
	list, ok := bytes.CutSuffix(text[3:], []byte("]"))
	if !ok {
		return r.at(text).Errorf("the valuation has no ']'")
	}
	for len(list) > 0 {
		var item []byte
		item, list, _ = bytes.Cut(list, []byte("&"))
		if item = bytes.TrimSpace(item); len(item) == 0 {
			continue
		}
		name, written, assigned := bytes.Cut(item, []byte("="))
		value := source.Value{Number: 1, Bool: true}
		var err error
		if assigned {
			value, err = source.ParseValue(bytes.TrimSpace(written))
		} else if name[0] == '!' {
			name, value.Number = name[1:], 0
		}
		if err == nil {
			err = r.set(r.States(), bytes.TrimSpace(name), value)
		}
		if err != nil {
			return r.at(item).Errorf("%w", err)
		}
	}
	if err := r.end(r.States()); err != nil {
		return r.at(text).Errorf("%w", err)
	}
	return nil
}

// choice reads "NAME [rewards]".
func (r *drnReader) choice(text []byte) (err error) {
	if err := r.endChoice(); err != nil {
		return err
	}
	if r.Choices()%model.MaxChoices == 0 { // one state may go on for ever
		if err := r.options.Limit.Check(r.States()+1, len(r.To), len(r.vars)/2); err != nil {
			return r.pos().Errorf("%w", err)
		}
	}
	r.row.Reset()
	name := text
	if i := bytes.LastIndex(text, []byte(" [")); i >= 0 {
		name = bytes.TrimSpace(text[:i])
		r.row.Reward, _, err = r.rewards(text[i+1:])
	}
	if len(name) == 0 || name[0] == '[' {
		return r.pos().Errorf("the action has no name")
	}
	r.choiceLine, r.choiceName = r.number, r.actionNamed(name)
	return err
}

// transition reads "TARGET : PROBABILITY".
func (r *drnReader) transition(text []byte) error {
	target, chance, ok := bytes.Cut(text, []byte(":"))
	if !ok {
		return r.at(text).Errorf("got %q, want a transition such as 3 : 0.5", clip(text))
	}
	t, err := r.index(bytes.TrimSpace(target), "the number of a state")
	if err != nil {
		return err
	}
	p, err := r.probability(bytes.TrimSpace(chance))
	if len(r.row.To) == model.MaxOutcomes {
		return r.pos().Errorf("the action has more than %d transitions", model.MaxOutcomes)
	}
	if p > 0 {
		// Not merged by target: that would size an index by a number not yet checked.
		r.row.To, r.row.Prob = append(r.row.To, t), append(r.row.Prob, p)
	}
	return err
}

func (r *drnReader) endChoice() error {
	line := r.choiceLine
	if r.choiceLine = 0; line == 0 {
		return nil
	}
	return r.addChoice(line, r.choiceName, &r.row)
}

func (r *drnReader) endState() error {
	err := r.endChoice()
	if r.inState {
		r.EndState()
	}
	return err
}

func (r *drnReader) finish(ctx context.Context) error {
	if err := r.endState(); err != nil {
		return err
	}
	pos := source.Pos{File: r.listing.file}
	if r.states >= 0 && int(r.states) != r.States() {
		return pos.Errorf("the header promises %d states, but the file has %d", r.states, r.States())
	}
	if r.choices >= 0 && int(r.choices) != r.Choices() {
		return pos.Errorf("the header promises %d choices, but the file has %d", r.choices, r.Choices())
	}
	if r.rewardColumn >= 0 && !r.sawRewards && slices.Equal(r.rewardNames, []string{""}) {
		_, err := r.options.Query.ChooseReward(nil)
		return err
	}
	if err := r.checkTargets(); err != nil || len(r.vars) > 0 {
		return err
	}
	if sidecar := source.Beside(pos.File, "state-valuations.json", "state_valuations.json"); sidecar != "" {
		return r.readSidecar(ctx, sidecar, r.States())
	}
	return nil
}
