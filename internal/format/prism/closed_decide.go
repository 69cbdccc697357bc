package prism

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"dtshrink/internal/format/syntax"
	"dtshrink/internal/model/explore"
	"dtshrink/internal/model/expr"
	"dtshrink/internal/model/feature"
	"dtshrink/internal/source"
	"dtshrink/tree"
)

// pick is an action of the tree, with the constant that stands for it.
type pick struct {
	sync, rank int
	constant   string
}

// decision returns the tree as a formula, after a constant for each of its actions.
func (c *closer) decision(root *tree.Node) string {
	random := c.newName("random")
	var formula strings.Builder
	var write func(n *tree.Node, depth int)
	write = func(n *tree.Node, depth int) {
		indent := "\n" + strings.Repeat("  ", min(depth, feature.DeepestIndent))
		for n.Test != nil {
			condition, yes, no := c.branches(n)
			if yes.Test == nil {
				fmt.Fprintf(&formula, "%s%s ? %s :", indent, condition, c.constantFor(yes.Actions[0], random))
			} else {
				formula.WriteString(indent + condition + " ? (")
				write(yes, depth+1)
				formula.WriteString(indent + ") :")
			}
			n = no
		}
		formula.WriteString(indent + c.constantFor(n.Actions[0], random))
	}
	write(root, 1)
	constants := fmt.Sprintf("const int %s = 0;\n", random)
	for i, p := range c.picks {
		constants += fmt.Sprintf("const int %s = %d;\n", p.constant, i+1)
	}
	return fmt.Sprintf("%s\nformula %s =%s;\n", constants, c.action, &formula)
}

// constantFor returns the constant of an action, or the one given for the fallback.
func (c *closer) constantFor(action, random string) string {
	label, rank, _ := strings.Cut(action, "#")
	p := pick{sync: slices.IndexFunc(c.program.Syncs, func(s explore.Sync) bool { return s.Label == label })}
	if p.rank, _ = strconv.Atoi(rank); p.sync < 0 || label == tree.Random {
		return random
	}
	var isNew bool
	if p.constant, isNew = c.nameFor(purpose{subject: action}); isNew {
		c.picks = append(c.picks, p)
	}
	return p.constant
}

// branches returns a condition for an inner node, and the children for its two answers.
func (c *closer) branches(n *tree.Node) (condition string, yes, no *tree.Node) {
	test, _ := feature.Normalize(n.Test)
	name, typ := c.operand(test.X)
	if test.IsNegation() && typ == expr.Bool {
		return name, n.Children[1], n.Children[0]
	}
	if !test.Equal && typ != expr.Real {
		test.Bound = math.Floor(test.Bound)
	}
	return test.Write(c.numeric, number(test.Bound), "="), n.Children[0], n.Children[1]
}

// operand returns how the model can refer to what a tree tests, and the type of that. It cannot refer to a label.
func (c *closer) operand(name string) (string, expr.Type) {
	if v, ok := c.varIndex[name]; ok {
		return name, c.vars[v].typ
	}
	if c.counter != nil && name == c.counter.Name {
		return name, expr.Int
	}
	isNamed := func(d syntax.Declaration) bool { return d.Name == name }
	if c.formulas[name] != nil || slices.ContainsFunc(c.Constants, isNamed) {
		return name, c.program.Derived[name].Type
	}
	body := c.Labels[slices.IndexFunc(c.Labels, isNamed)].Span
	return c.helper(purpose{role: "is", subject: name}, func() string { return c.quote(body, asItIs) }), expr.Bool
}

func (c *closer) numeric(name string) string {
	text, typ := c.operand(name)
	if typ == expr.Bool {
		return "(" + text + " ? 1 : 0)"
	}
	return text
}

// number writes an integer where PRISM's 32 bits hold one.
func number(x float64) string {
	if x == math.Trunc(x) && math.Abs(x) <= math.MaxInt32 {
		return expr.Format(expr.Int, x+0)
	}
	return expr.Constant(expr.Real, x).Print(nil)
}

var plainNumber = regexp.MustCompile(`^-?(0|[1-9]\d{0,8})((\.\d+)?([eE][-+]?\d+)?|/[1-9]\d{0,8})$`)

// literal returns a value that the user gave, in the user's spelling if PRISM reads that.
func literal(text string, typ expr.Type) string {
	if typ == expr.Bool || plainNumber.MatchString(text) {
		return text
	}
	x, _ := source.ParseNumber(text)
	return number(x)
}
