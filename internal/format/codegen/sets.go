package codegen

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"dtshrink/internal/model/feature"
	"dtshrink/internal/model/tabular"
	"dtshrink/tree"
)

// leafSets numbers the distinct sets of actions of a tree whose leaves may have several.
type leafSets struct {
	sets    [][]string
	numbers map[string]int // by the actions of a leaf, as %q writes them
}

// number returns the index in sets of the actions of a leaf.
func (s *leafSets) number(leaf *tree.Node) int { return s.numbers[fmt.Sprintf("%q", leaf.Actions)] }

// newLeafSets returns nil if each leaf has one action.
func newLeafSets(root *tree.Node) *leafSets {
	s, hasSet := &leafSets{numbers: map[string]int{}}, false
	for _, n := range feature.Nodes(root) {
		if n.Test != nil {
			continue
		}
		key := fmt.Sprintf("%q", n.Actions)
		if _, ok := s.numbers[key]; !ok {
			s.numbers[key], s.sets = len(s.sets), append(s.sets, feature.Actions(n))
		}
		hasSet = hasSet || len(n.Actions) > 1
	}
	if !hasSet {
		return nil
	}
	return s
}

// outputCount returns the length of the actions if they are all numbers, or all vectors of one length, and otherwise 0.
func outputCount(actions []string) (n int) {
	for i, name := range actions {
		outputs := tabular.ParseAction(name).Outputs
		if i > 0 && len(outputs) != n || slices.ContainsFunc(outputs,
			func(x float64) bool { return math.Abs(x) > math.MaxFloat32 }) {
			return 0
		}
		n = len(outputs)
	}
	return n
}

const pythonSets = `def classify(**state: Any) -> str:
    """Return the first of the allowed actions. classify_set returns them all."""
    return _SETS[_decide_set(**state)][0]


def classify_set(**state: Any) -> "frozenset[str]":
    """Return all the allowed actions."""
    return frozenset(_SETS[_decide_set(**state)])%s


%s_SETS: Final = (
%s)
`

const pythonSetFallback = `def classify_available(available: Sequence[str], draw: int, /, **state: Any) -> str:
    """Return one of the allowed actions that are available, or else any available one.

    draw is a uniformly random number. The result is RANDOM only if nothing is available.
    """
    allowed = classify_set(**state)
    selected = [name for name in available if name in allowed] or available
    return selected[draw % len(selected)] if selected else RANDOM


`

func (f *pythonFile) setFunctions() string {
	var rows strings.Builder
	for _, set := range f.sets.sets {
		rows.WriteString("    (")
		for _, action := range set {
			rows.WriteString(strconv.QuoteToASCII(action) + ", ")
		}
		rows.WriteString("),\n")
	}
	if f.isSilent {
		return fmt.Sprintf(pythonSets, " - {NONE, TARGET}", "", &rows)
	}
	return fmt.Sprintf(pythonSets, "", pythonSetFallback, &rows)
}

const pythonOutputs = `def classify_outputs(**state: Any) -> "tuple[float, ...]":
    """Return the numbers of the action that classify returns. OUTPUTS has those of every action."""
    return OUTPUTS[classify(**state)]


OUTPUTS: "Final[dict[str, tuple[float, ...]]]" = {
%s}
`

// outputs returns the Python that gives the numbers of the actions, if they have any.
func (f *pythonFile) outputs() []string {
	if f.outputCount == 0 {
		return nil
	}
	var rows strings.Builder
	if f.isSilent {
		rows.WriteString("    NONE: (),\n    TARGET: (),\n")
	}
	for _, name := range f.played {
		rows.WriteString("    " + strconv.QuoteToASCII(name) + ": (")
		for _, x := range tabular.ParseAction(name).Outputs {
			rows.WriteString(realLiteral(x) + ", ")
		}
		rows.WriteString("),\n")
	}
	return []string{fmt.Sprintf(pythonOutputs, &rows)}
}
