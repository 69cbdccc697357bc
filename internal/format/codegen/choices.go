package codegen

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"dtshrink/internal/model"
	"dtshrink/tree"
)

// splitRank reads go#2 as the second choice with the label go. The rank of a label itself is 0.
func (p *program) splitRank(action string) (label string, rank int) {
	isLabel := func(m *model.Model) bool { return m.HasLabel(action) }
	if slices.ContainsFunc(p.models, isLabel) {
		return action, 0
	}
	return model.SplitRank(action)
}

// hasOwnFallback reports whether a model has choices that are themselves named __random__, as PAYNT's do.
func (p *program) hasOwnFallback() bool {
	return slices.ContainsFunc(p.models, func(m *model.Model) bool { return m.HasLabel(tree.Random) })
}

const pythonFallback = `def classify_available(available: Sequence[str], draw: int, /, **state: Any) -> str:
    """Return the tree's action if it is available, and otherwise one of those that are.

    Where a state offers the label go twice, list go#1 and go#2; the result is then one of
    those. draw is a uniformly random number. The result is RANDOM only if nothing is
    available, or if the model itself has a choice of that name and that is listed.
    """
    action = classify(**state)
    repeated = {_label(name) for name in available if _label(name) != name}
    choices = [name for name in available if name not in repeated]
    selected = [name for name in choices if action in (name, _label(name))]
    if action.endswith("#1") and _label(action) in choices:
        selected = [_label(action)]
    if not selected and RANDOM not in choices:
        selected = choices
    return selected[draw %% len(selected)] if selected else RANDOM


def _label(action: str) -> str:
    label, mark, rank = action.rpartition("#")
    is_rank = mark and rank.isascii() and rank.isdigit() and int(rank) > 0
    return label if is_rank%s else action
`

// fallback returns classify_available. A listed model may have labels that look like ranks.
func (f *pythonFile) fallback() string {
	var lookalikes []string
	if f.models != nil {
		for _, name := range model.ActionNames(f.models) {
			_, apparent := model.SplitRank(name)
			if _, rank := f.splitRank(name); rank != apparent {
				lookalikes = append(lookalikes, strconv.QuoteToASCII(name))
			}
		}
	}
	if lookalikes == nil {
		return fmt.Sprintf(pythonFallback, "")
	}
	return fmt.Sprintf(pythonFallback, " and action not in {"+strings.Join(lookalikes, ", ")+"}")
}
