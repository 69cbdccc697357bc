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

// comparison writes a test, given how to write its variables. Bound is written as it stands.
func comparison(t *tree.Test, operand func(name string) string, bound string) string {
	if c, ok := feature.Normalize(t); ok {
		return c.Write(operand, bound, "==")
	}
	// The terms are added in the order and the precision in which the tree was checked.
	terms := make([]string, len(t.Terms))
	for i, term := range t.Terms {
		var factors []string
		for _, name := range term.Vars {
			factors = append(factors, operand(name))
		}
		if terms[i] = realLiteral(term.Coefficient); len(factors) == 1 {
			terms[i] += " * " + factors[0]
		} else if factors != nil {
			terms[i] += " * (1.0 * " + strings.Join(factors, " * ") + ")"
		}
	}
	return strings.Join(terms, " + ") + " <= " + realLiteral(t.Bound)
}

func realLiteral(x float64) string {
	text := strconv.FormatFloat(x, 'g', -1, 64)
	if !strings.ContainsAny(text, ".e") {
		text += ".0"
	}
	return text
}

const cSets = `/* The leaves have sets of actions. Set i has the members from set_starts[i] up to set_starts[i + 1]. */
static const long set_starts[] = {%s};
static const int set_members[] = {
%s};

static int decide_set(const float x[])
{
	(void)x;
%s}

/* classify_set points actions at all the allowed actions, as members of enum action, and returns their number.
 * classify returns the first of them. */
int classify_set(const float x[], const int **actions)
{
	int set = decide_set(x);

	*actions = set_members + set_starts[set];
	return (int)(set_starts[set + 1] - set_starts[set]);
}

static int decide(const float x[])
{
	return set_members[set_starts[decide_set(x)]];
}

`

const cSetFallback = `
/* available has one flag for each action, and draw is a uniformly random number. The result is one of the allowed
 * actions that are available, or else any available one. It is ACTION_RANDOM only if no action is available. */
int classify_available(const float x[], const unsigned char available[], unsigned long draw)
{
	const int *actions;
	int i, allowed = classify_set(x, &actions);
	unsigned long count = 0;

	for (i = 0; i < allowed; i++)
		count += available[actions[i]] != 0;
	if (count > 0) {
		draw %= count;
		for (i = 0; !available[actions[i]] || draw-- > 0; i++)
			continue;
		return actions[i];
	}
	for (i = 0; i < ACTION_COUNT; i++)
		count += available[i] != 0;
	if (count == 0)
		return ACTION_RANDOM;
	draw %= count;
	for (i = 0; !available[i] || draw-- > 0; i++)
		continue;
	return i;
}
`

// decide returns the C function that gives the action, and with sets those that give them.
func (f *cFile) decide() string {
	if f.sets == nil {
		return "static int decide(const float x[])\n{\n\t(void)x;\n" + f.body.String() + "}\n\n"
	}
	starts, count := []string{"0"}, 0
	var members strings.Builder
	for _, set := range f.sets.sets {
		var names []string
		for _, action := range set {
			names = append(names, f.actions.name(action))
		}
		count += len(set)
		starts = append(starts, strconv.Itoa(count))
		members.WriteString("\t" + strings.Join(names, ", ") + ",\n")
	}
	return fmt.Sprintf(cSets, strings.Join(starts, ", "), &members, &f.body)
}

const cOutputs = `
#define OUTPUT_COUNT %d

/* By enum action: its numbers. */
const float action_outputs[][OUTPUT_COUNT] = {
%s};

/* classify_outputs is called as dtControl's classify is for several outputs. result gets OUTPUT_COUNT numbers. */
void classify_outputs(const float x[], float result[])
{
	int i, action = decide(x);

	for (i = 0; i < OUTPUT_COUNT; i++)
		result[i] = action_outputs[action][i];
}
`

// outputs returns the C that gives the numbers of the actions, if they have any.
func (f *cFile) outputs() string {
	if f.outputCount == 0 || outputCount(f.actions.names) != f.outputCount {
		return ""
	}
	var rows strings.Builder
	for _, name := range f.actions.names {
		var numbers []string
		for _, x := range tabular.ParseAction(name).Outputs {
			numbers = append(numbers, realLiteral(x)+"f")
		}
		rows.WriteString("\t{" + strings.Join(numbers, ", ") + "},\n")
	}
	return fmt.Sprintf(cOutputs, f.outputCount, &rows)
}

const pythonSets = `def classify(**state: Any) -> str:
    """Return the first of the allowed actions. classify_set returns them all."""
    return _SETS[_decide_set(**state)][0]


def classify_set(**state: Any) -> "frozenset[str]":
    """Return all the allowed actions."""
    return frozenset(_SETS[_decide_set(**state)])


def classify_available(available: Sequence[str], draw: int, /, **state: Any) -> str:
    """Return one of the allowed actions that are available, or else any available one.

    draw is a uniformly random number. The result is RANDOM only if nothing is available.
    """
    allowed = classify_set(**state)
    selected = [name for name in available if name in allowed] or available
    return selected[draw %% len(selected)] if selected else RANDOM


_SETS: Final = (
%s)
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
	return fmt.Sprintf(pythonSets, &rows)
}

const pythonOutputs = `def classify_outputs(**state: Any) -> "tuple[float, ...]":
    """Return the numbers of the action that classify returns. OUTPUTS has those of every action."""
    return OUTPUTS[classify(**state)]


OUTPUTS: Final = {
%s}
`

// outputs returns the Python that gives the numbers of the actions, if they have any.
func (f *pythonFile) outputs() []string {
	if f.outputCount == 0 {
		return nil
	}
	var rows strings.Builder
	for _, name := range f.played {
		rows.WriteString("    " + strconv.QuoteToASCII(name) + ": (")
		for _, x := range tabular.ParseAction(name).Outputs {
			rows.WriteString(realLiteral(x) + ", ")
		}
		rows.WriteString("),\n")
	}
	return []string{fmt.Sprintf(pythonOutputs, &rows)}
}
