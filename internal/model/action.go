package model

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"dtshrink/internal/source"
	"dtshrink/tree"
)

// Names with a fixed meaning.
const (
	RandomName   = "__random__"
	NoLabelName  = "__no_label__"
	stormNoLabel = "__NOLABEL__"
)

// Random is the index in Model.Actions of the fallback.
const Random = 0

const noLabel = -2

// Action selects choices of a state: all with the label if Rank is 0, and
// otherwise the one that comes at that rank among them.
type Action struct {
	Name        string
	Label, Rank int32
}

// listActions fills Actions from the labels that states really offer.
func (m *Model) listActions() {
	most, count := make([]int32, len(m.Labels)), make([]int32, len(m.Labels))
	for s := range int32(m.States()) {
		if m.Ends(s) {
			continue
		}
		labels := m.Label[m.ChoiceStart[s]:m.ChoiceStart[s+1]]
		for _, l := range labels {
			count[l]++
			most[l] = max(most[l], count[l])
		}
		for _, l := range labels {
			count[l] = 0
		}
	}
	m.declareActions(most)
}

// declareActions fills Actions, given by label the most choices with it in one state.
func (m *Model) declareActions(most []int32) {
	m.ownRandom = noLabel
	if i := slices.Index(m.Labels, RandomName); i >= 0 {
		m.ownRandom, most[i] = int32(i), 0
	}
	m.Actions = []Action{{RandomName, m.ownRandom, 0}}
	m.unlabelled = make([]bool, len(m.Labels))
	m.labelIndex = make(map[string]int32, len(m.Labels))
	for l, name := range m.Labels {
		m.labelIndex[name] = int32(l)
		m.unlabelled[l] = isNoLabel(name) || generatedName.MatchString(name)
		m.firstAction = append(m.firstAction, int32(len(m.Actions)))
		if most[l] > 0 {
			m.Actions = append(m.Actions, Action{name, int32(l), 0})
		}
		for rank := int32(1); most[l] > 1 && rank <= most[l]; rank++ {
			m.Actions = append(m.Actions, Action{fmt.Sprintf("%s#%d", name, rank), int32(l), rank})
		}
	}
	m.firstAction = append(m.firstAction, int32(len(m.Actions)))
}

// ActionsOf returns the range of Actions that select a label: first the plain
// one, then one for each rank if any state offers the label twice.
func (m *Model) ActionsOf(label int32) (first, end int32) {
	return m.firstAction[label], m.firstAction[label+1]
}

// Unavailable is what FindAction returns for a valid name that no state offers.
const Unavailable = -1

// FindAction returns the index in Actions of a name in a leaf, or Unavailable.
func (m *Model) FindAction(name string) (int32, error) {
	if name == RandomName {
		return Random, nil
	}
	label, rank := m.findLabel(name), 0
	if label == unknownLabel {
		var labelName string
		labelName, rank = SplitRank(name)
		label = m.findLabel(labelName)
	}
	switch label {
	case unknownLabel:
		return 0, fmt.Errorf("the model has no action %q%s", name, source.Nearest(name, m.Labels))
	case noLabel:
		return Unavailable, nil
	}
	first, end := m.ActionsOf(label)
	if rank == 1 && end-first == 1 {
		rank = 0
	}
	if rank >= int(end-first) {
		return Unavailable, nil
	}
	return first + int32(rank), nil
}

// SplitRank reads a name such as go#2. Any other name has the rank 0.
func SplitRank(name string) (label string, rank int) {
	if i := strings.LastIndexByte(name, '#'); i >= 0 {
		if k, err := strconv.ParseUint(name[i+1:], 10, 31); err == nil && k >= 1 {
			return name[:i], int(k)
		}
	}
	return name, 0
}

const unknownLabel = -1

func (m *Model) findLabel(name string) int32 {
	if label, ok := m.labelIndex[name]; ok {
		return label
	}
	if !isNoLabel(name) {
		return unknownLabel
	}
	for _, other := range []string{NoLabelName, stormNoLabel} {
		if label, ok := m.labelIndex[other]; ok {
			return label
		}
	}
	return noLabel
}

// HasLabel reports whether the source declares a label.
func (m *Model) HasLabel(name string) bool {
	_, ok := m.labelIndex[name]
	return ok
}

func isNoLabel(name string) bool { return name == NoLabelName || name == stormNoLabel }

var generatedName = regexp.MustCompile(`_cmd_\d+$`)

// IsUnlabelled reports whether a label is one that an unlabelled command gets.
func (m *Model) IsUnlabelled(label int32) bool { return m.unlabelled[label] }

// HasUnlabelled reports whether any command is unlabelled.
func (m *Model) HasUnlabelled() bool { return slices.Contains(m.unlabelled, true) }

// Select appends the choices of state s that an action selects, which may be none.
func (m *Model) Select(choices []int32, s, action int32) []int32 {
	switch action {
	case Unavailable:
		return choices
	case Random:
		return m.Fallback(choices, s)
	}
	a, rank := m.Actions[action], int32(0)
	for c := m.ChoiceStart[s]; c < m.ChoiceStart[s+1]; c++ {
		if m.Label[c] == a.Label {
			if rank++; a.Rank == 0 || a.Rank == rank {
				choices = append(choices, c)
			}
		}
	}
	return choices
}

// Fallback appends the choices that state s plays uniformly when told nothing it can do.
func (m *Model) Fallback(choices []int32, s int32) []int32 {
	first, end := m.ChoiceStart[s], m.ChoiceStart[s+1]
	if i := slices.Index(m.Label[first:end], m.ownRandom); i >= 0 {
		return append(choices, first+int32(i))
	}
	for c := first; c < end; c++ {
		choices = append(choices, c)
	}
	return choices
}

// IsOwnRandom reports whether choice c is the model's own __random__.
func (m *Model) IsOwnRandom(c int32) bool { return m.Label[c] == m.ownRandom }

// ActionOf returns the plainest action that selects just choice c of state s.
func (m *Model) ActionOf(s, c int32) int32 {
	if m.IsOwnRandom(c) {
		return Random
	}
	first, _ := m.ActionsOf(m.Label[c])
	if alike := m.Select(nil, s, first); len(alike) > 1 {
		return first + 1 + int32(slices.Index(alike, c))
	}
	return first
}

// NamesOf returns the plainest name for each of the given choices of state s.
func (m *Model) NamesOf(s int32, choices []int32) (names []string) {
	for _, c := range choices {
		names = append(names, m.Actions[m.ActionOf(s, c)].Name)
	}
	return names
}

// Leaf returns a leaf for an action, with its command if the name holds only a number.
func (m *Model) Leaf(action string) *tree.Node {
	return &tree.Node{Actions: []string{action}, Command: m.CommandText(action)}
}

// AnyLeaf returns a leaf that is not the fallback, even if every run ends before an action is offered.
func (m *Model) AnyLeaf() *tree.Node {
	if len(m.Actions) > 1 {
		return m.Leaf(m.Actions[1].Name)
	}
	for _, label := range m.Labels {
		if label != RandomName {
			return m.Leaf(label)
		}
	}
	return m.Leaf(NoLabelName)
}

// ActionNames lists the actions of all the models, each once. Those of the first model keep their numbers.
func ActionNames(models []*Model) (names []string) {
	known := map[string]bool{}
	for _, m := range models {
		for _, a := range m.Actions {
			if !known[a.Name] || m == models[0] {
				names = append(names, a.Name)
			}
			known[a.Name] = true
		}
	}
	return names
}

// OwnLabel is the meaning of an action that is a label in the model. Only a report has room to explain those.
const OwnLabel = "the model's label of these commands"
