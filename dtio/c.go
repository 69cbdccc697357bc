package dtio

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"dtshrink/tree"
)

// COptions fixes the numbering in a C file. Names that the tree has and these
// lists lack follow in the order of their first use. With no list, the columns
// (x_2) and the action numbers of a tree from dtControl keep their numbers.
type COptions struct{ Vars, Actions []string }

const cHeader = `/* A decision tree, written by dtshrink.
 *
 * classify takes the variables in the order of enum variable, with booleans as
 * 0 and 1, and returns a member of enum action or, if the actions are numbers
 * that an enum cannot hold, that number.
 *
 * The fallback: where it returns ACTION_RANDOM, or an action that the state does
 * not offer, the tree's value assumes a uniform choice among what the state does
 * offer. classify_available makes that choice. A tree made with --strict never
 * needs it in a state that offers more than one choice.
 */

`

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

// WriteC writes a plain tree as a C function with the calling convention of dtControl's classify.
func WriteC(w io.Writer, root *tree.Node, o COptions) error {
	if err := root.Validate(); err != nil {
		return err
	}
	if !root.IsPlain() {
		return errors.New("only a tree with <= tests and one action a leaf can be written as C; reduce or map makes one")
	}
	tested, played := namesIn(root)
	vars, actions := newEnum("VAR_", o.Vars), newEnum("ACTION_", o.Actions)
	if o.Vars == nil {
		if err := vars.keepColumns(tested); err != nil {
			return err
		}
	}
	result := "(float)decide(x)"
	var numbers string
	if o.Actions == nil {
		var err error
		if numbers, err = actions.keepNumbers(played); err != nil {
			return err
		}
	} else {
		actions.keepListed(played)
	}
	if numbers != "" {
		result = "action_numbers[decide(x) + 1]"
	}
	if o.Vars != nil {
		vars.keepListed(tested)
	}
	actions.identifiers[tree.Random] = "ACTION_RANDOM"
	var body strings.Builder
	var inexact error
	var write func(n *tree.Node, depth int)
	write = func(n *tree.Node, depth int) {
		indent := strings.Repeat("\t", min(depth, 40))
		for ; n.Test != nil; n = n.Children[1] {
			if math.Abs(n.Test.Bound) >= 1<<23 {
				inexact = fmt.Errorf("the test %s is beyond the precision of a C float", n.Test)
			}
			bound := strconv.FormatFloat(n.Test.Bound, 'f', -1, 64)
			fmt.Fprintf(&body, "%sif (x[%s] <= %s) {\n", indent, vars.name(n.Test.Var), bound)
			write(n.Children[0], depth+1)
			body.WriteString(indent + "}\n")
		}
		fmt.Fprintf(&body, "%sreturn %s;\n", indent, actions.name(n.Actions[0]))
	}
	if write(root, 1); inexact != nil {
		return inexact
	}
	out := bufio.NewWriter(w)
	_, _ = out.WriteString(cHeader + vars.declare("variable", "") + actions.declare("action", "\tACTION_RANDOM = -1,\n") + numbers +
		"static int decide(const float x[])\n{\n\t(void)x;\n" + body.String() + "}\n\n" +
		"float classify(const float x[])\n{\n\treturn " + result + ";\n}\n" + cFallback)
	return out.Flush()
}

// namesIn lists the variables and the actions of a plain tree, in the order of their first use.
func namesIn(root *tree.Node) (tested, played []string) {
	isTested, isPlayed := map[string]bool{}, map[string]bool{tree.Random: true}
	var visit func(n *tree.Node)
	visit = func(n *tree.Node) {
		switch {
		case n.Test != nil && !isTested[n.Test.Var]:
			isTested[n.Test.Var] = true
			tested = append(tested, n.Test.Var)
		case n.Test == nil && !isPlayed[n.Actions[0]]:
			isPlayed[n.Actions[0]] = true
			played = append(played, n.Actions[0])
		}
		for _, child := range n.Children {
			visit(child)
		}
	}
	visit(root)
	return tested, played
}
