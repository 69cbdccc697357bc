package viz

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"dtshrink/internal/model/feature"
	"dtshrink/internal/model/tabular"
	"dtshrink/tree"
)

const (
	shortestRun = 4  // numbers; a shorter run is written out
	stepDigits  = 4  // which leaves out what 32-bit floats add to a step
	setWidth    = 40 // characters, after which a set goes on in the next line of a diagram
)

// setWriter words the sets of actions in the leaves of a tree. It writes a run of numbers as "-4 … -2.5", and ends a
// set that has one with the step.
type setWriter struct {
	// step is the least distance between two of the tree's actions that are numbers. A run has no wider gap.
	step float64
}

func newSetWriter(root *tree.Node) setWriter {
	var numbers []float64
	for _, name := range feature.Actions(root) {
		if outputs := tabular.ParseAction(name).Outputs; len(outputs) == 1 {
			numbers = append(numbers, outputs[0])
		}
	}
	slices.Sort(numbers)
	w := setWriter{step: math.Inf(1)}
	for i := 1; i < len(numbers); i++ {
		w.step = min(w.step, numbers[i]-numbers[i-1])
	}
	return w
}

// follows reports whether an action is the number after another. Tools that compute in 32-bit floats space them
// unevenly.
func (w setWriter) follows(before, after tabular.Action) bool {
	const unevenness = 1.001
	return len(before.Outputs) == 1 && len(after.Outputs) == 1 && after.Outputs[0]-before.Outputs[0] <= unevenness*w.step
}

// label words the actions of a leaf. With isNarrow, a long set is broken into lines.
func (w setWriter) label(leaf *tree.Node, isNarrow bool) string {
	var actions []tabular.Action
	for _, name := range leaf.Actions {
		actions = append(actions, tabular.ParseAction(name))
	}
	if len(actions) < shortestRun || slices.ContainsFunc(actions,
		func(a tabular.Action) bool { return a.Outputs == nil }) {
		return leaf.Label()
	}
	slices.SortFunc(actions, tabular.CompareActions)
	var text strings.Builder
	step := ""
	for lineStart := 0; len(actions) > 0; {
		run := 1
		for run < len(actions) && w.follows(actions[run-1], actions[run]) {
			run++
		}
		if text.Len()-lineStart > setWidth && isNarrow {
			text.WriteString(",\n")
			lineStart = text.Len()
		} else if text.Len() > 0 {
			text.WriteString(", ")
		}
		if text.WriteString(actions[0].Brief()); run >= shortestRun {
			text.WriteString(" … " + actions[run-1].Brief())
			actions, step = actions[run-1:], fmt.Sprintf(" (step %.*g)", stepDigits, w.step)
		}
		actions = actions[1:]
	}
	return text.String() + step
}
