package codegen

import (
	"slices"

	"dtshrink/internal/model/feature"
	"dtshrink/internal/model/tabular"
	"dtshrink/tree"
)

// The answers that are no action, by their members in C.
var (
	specialNumbers = map[string]int{tree.Random: -1, tree.None: -2, tree.Target: -3}
	specialMembers = map[string]string{tree.Random: "$ACTION_RANDOM", tree.None: "$ACTION_NONE",
		tree.Target: "$ACTION_TARGET"}
)

func isSpecial(action string) bool { return specialMembers[action] != "" }

func hasSilence(root *tree.Node) bool {
	return slices.ContainsFunc(feature.Actions(root), tabular.IsSilent)
}

// IsSilent reports whether the tree gives no action in some states. It is then one for a table, and needs no fallback.
func (p *program) IsSilent() bool { return p.isSilent }

// leastAnswer returns the least number of an action.
func (p *program) leastAnswer() int {
	if p.isSilent {
		return specialNumbers[tree.Target]
	}
	return specialNumbers[tree.Random]
}

// Specials returns the number of the answers that are no action.
func (p *program) Specials() int { return -p.leastAnswer() }

// domainNote says what a state gets that the table does not list.
func (p *program) domainNote() string {
	switch {
	case p.isBounded:
		return "Where the tree says " + tree.None + ", as it does outside the grid, the controller has no action."
	case p.isSilent:
		return "Where the tree says " + tree.None + ", the controller has no action."
	}
	return "A state that the table does not list may get any action."
}
