package codegen

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"dtshrink/internal/model"
	"dtshrink/tree"
)

// cFallback serves where each action is one choice.
const cFallback = `
/* available has one flag for each action, and draw is a uniformly random number.
 * The result is ACTION_RANDOM only if no action is available. */
int classify_available(const float x[], const unsigned char available[], unsigned long draw)
{
	int action = decide(x);
	unsigned long count = 0;
	if (action != ACTION_RANDOM && available[action])
		return action;
	for (action = 0; action < ACTION_COUNT; action++)
		count += available[action] != 0;
	if (count == 0)
		return ACTION_RANDOM;
	draw %= count;
	for (action = 0; !available[action] || draw-- > 0; action++)
		continue;
	return action;
}
`

// cRankedFallback follows the tables of labels and ranks, and the number of the model's own fallback or -1.
const cRankedFallback = `
/* Whether a flag stands for a choice. That of go does not if one of go#1, go#2, ... is set. */
static int is_choice(const unsigned char available[], int action)
{
	int other;
	if (!available[action] || action_ranks[action] > 0)
		return available[action] != 0;
	for (other = 0; other < ACTION_COUNT; other++)
		if (available[other] && action_ranks[other] > 0 && action_labels[other] == action_labels[action])
			return 0;
	return 1;
}

/* The action go selects every choice with that label, and go#1 the first or only one. */
static int selects(int action, int choice)
{
	if (action == ACTION_RANDOM)
		return 1;
	if (action_labels[action] != action_labels[choice])
		return 0;
	return action_ranks[action] == 0 || action_ranks[action] == (action_ranks[choice] > 0 ? action_ranks[choice] : 1);
}

static int draw_choice(int action, const unsigned char available[], unsigned long draw)
{
	int choice;
	unsigned long count = 0;
	for (choice = 0; choice < ACTION_COUNT; choice++)
		count += selects(action, choice) && is_choice(available, choice);
	if (count == 0)
		return ACTION_RANDOM;
	draw %= count;
	for (choice = 0; !selects(action, choice) || !is_choice(available, choice) || draw-- > 0; choice++)
		continue;
	return choice;
}

/* available has one flag for each action, and draw is a uniformly random number.
 * Where a state offers the label go twice, set the flags of go#1 and go#2; the result
 * is then one of those. It is ACTION_RANDOM only if no action is available. */
int classify_available(const float x[], const unsigned char available[], unsigned long draw)
{
	int action = decide(x);
	if (action != ACTION_RANDOM)
		action = draw_choice(action, available, draw);
	if (action == ACTION_RANDOM && own_fallback >= 0 && available[own_fallback])
		return own_fallback;
	return action != ACTION_RANDOM ? action : draw_choice(ACTION_RANDOM, available, draw);
}
`

// fallback returns classify_available, once every action has its number.
func (f *cFile) fallback() string {
	if f.sets != nil {
		return cSetFallback
	}
	ownFallback := slices.Index(f.actions.names, tree.Random)
	var labels, ranks []string
	firstWith, hasRanks := map[string]int{}, false
	for i, name := range f.actions.names {
		label, rank := f.splitRank(name)
		if _, seen := firstWith[label]; !seen {
			firstWith[label] = i
		}
		labels, ranks = append(labels, strconv.Itoa(firstWith[label])), append(ranks, strconv.Itoa(rank))
		hasRanks = hasRanks || rank > 0
	}
	if !hasRanks && ownFallback < 0 {
		return cFallback
	}
	return fmt.Sprintf(`
/* By enum action: the first action with the same label, and the k of go#k or 0. */
static const int action_labels[] = {%s};
static const long action_ranks[] = {%s};

/* The model's own choice named __random__, or -1. Where a state offers it, it is the fallback. */
static const int own_fallback = %d;
`, strings.Join(labels, ", "), strings.Join(ranks, ", "), ownFallback) + cRankedFallback
}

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
	if f.sets != nil {
		return f.setFunctions()
	}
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
