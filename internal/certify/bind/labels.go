package bind

import (
	"slices"
	"strings"

	"dtshrink/internal/model"
)

// labelSet is the labels that a name may stand for.
type labelSet struct {
	named      []string
	unlabelled bool // whether the labels of all unlabelled commands are included
}

// only returns the set of one label as Storm and PRISM write it, where "" stands for an unlabelled command.
func only(label string) labelSet {
	if label == "" {
		return labelSet{unlabelled: true}
	}
	return labelSet{named: []string{label}}
}

func (l labelSet) isEmpty() bool { return l.named == nil && !l.unlabelled }

func (l labelSet) has(m *model.Model, c int32) bool {
	label := m.Label[c]
	return label != model.Ended && (l.unlabelled && m.IsUnlabelled(label) || slices.Contains(l.named, m.Labels[label]))
}

// choices appends the choices of a state that have one of the labels.
func (l labelSet) choices(m *model.Model, choices []int32, s int32) []int32 {
	for c := m.ChoiceStart[s]; c < m.ChoiceStart[s+1]; c++ {
		if l.has(m, c) {
			choices = append(choices, c)
		}
	}
	return choices
}

// unlabelledPrefix is what dtControl calls an unlabelled command, before its serial number.
const unlabelledPrefix = "act"

// labelsBehind returns the labels from which dtControl may have made a name, by appending a serial number.
func labelsBehind(m *model.Model, name string) (labels labelSet) {
	for end := len(strings.TrimRight(name, "0123456789")); end < len(name); end++ {
		label, serial := name[:end], name[end:]
		if serial[0] == '0' && serial != "0" {
			continue
		}
		if m.HasLabel(label) {
			labels.named = append(labels.named, label)
		}
		labels.unlabelled = labels.unlabelled || label == unlabelledPrefix && m.HasUnlabelled()
	}
	return labels
}
