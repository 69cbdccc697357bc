package prism

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"dtshrink/internal/explore"
	"dtshrink/internal/expr"
	"dtshrink/internal/model"
	"dtshrink/internal/syntax"
	"dtshrink/tree"
)

// placedCommand says where in the program a command of a module went.
type placedCommand struct {
	in                *instance
	sync, part, index int
}

// closer writes a model under a tree. A DTMC chooses uniformly among its enabled
// commands, just as the fallback does. So it is enough to narrow each guard to
// the states in which the tree picks the command, or falls back.
type closer struct {
	*lowering
	prefix  string         // of the formulas that are added
	picks   []pick         // the tree's actions, by their number in the formula
	names   []string       // of the variables
	counter *model.Counter // nil unless the tree tests it
	out     strings.Builder
}

type pick struct{ sync, rank int }

// Close returns the model under a plain tree over its names, as a DTMC in the PRISM language.
func (l *lowering) Close(root *tree.Node, counter *model.Counter) (string, error) {
	c := &closer{lowering: l, prefix: "tree_", counter: counter}
	for _, v := range l.vars {
		c.names = append(c.names, v.name)
	}
	for l.table.HasPrefix(c.prefix) {
		c.prefix += "_"
	}
	c.printf("// The model under a decision tree, written by dtshrink.\n// Check its property here with max or min left out.\ndtmc\n\n")
	c.declare()
	c.controller(root)
	c.modules()
	c.count()
	if initial := c.program.InitialIf; initial != nil {
		text := c.text(initial)
		if c.counter != nil {
			text += " & " + c.counter.Name + " = 0"
		}
		c.printf("\ninit %s endinit\n", text)
	}
	err := c.rewardStructures()
	return c.out.String(), err
}

func (c *closer) printf(format string, args ...any) { fmt.Fprintf(&c.out, format, args...) }

// declare keeps what a property may refer to, but for what needs an undefined constant.
func (c *closer) declare() {
	each := func(list []syntax.Declaration, kind expr.Op, heading func(syntax.Declaration) string) {
		for _, d := range list {
			if e, err := c.table.Scope()(&expr.Expr{Op: kind, Text: d.Name}); err == nil {
				c.printf("%s = %s;\n", heading(d), c.text(e))
			}
		}
	}
	each(c.Constants, expr.Name, func(d syntax.Declaration) string { return "const " + d.Type.String() + " " + d.Name })
	each(c.Formulas, expr.Name, func(d syntax.Declaration) string { return "formula " + d.Name })
	each(c.Labels, expr.Label, func(d syntax.Declaration) string { return `label "` + d.Name + `"` })
	c.variables(nil, "global ")
}

func (c *closer) variables(owner *instance, lead string) {
	for i, v := range c.vars {
		if v.owner != owner {
			continue
		}
		domain := v.typ.String()
		if v.low != nil {
			domain = fmt.Sprintf("[%d..%d]", c.program.Vars[i].Low, c.program.Vars[i].High)
		}
		if c.program.InitialIf == nil {
			domain += " init " + expr.Format(v.typ, float64(c.program.Initial[i]))
		}
		c.printf("%s%s : %s;\n", lead, v.name, domain)
	}
}

// number returns the number of an action of the tree, or 0 for the fallback.
func (c *closer) number(name string) int {
	label, rank, _ := strings.Cut(name, "#")
	p := pick{sync: slices.IndexFunc(c.program.Syncs, func(s explore.Sync) bool { return s.Label == label })}
	if p.rank, _ = strconv.Atoi(rank); p.sync < 0 || label == tree.Random {
		return 0
	}
	if !slices.Contains(c.picks, p) {
		c.picks = append(c.picks, p)
	}
	return slices.Index(c.picks, p) + 1
}

func (c *closer) decision(n *tree.Node) string {
	if n.Test == nil {
		return strconv.Itoa(c.number(n.Actions[0]))
	}
	name := n.Test.Var
	if v, ok := c.varIndex[name]; ok && c.program.Vars[v].Bool {
		name = "(" + name + " ? 1 : 0)"
	}
	return fmt.Sprintf("(%s <= %.0f ? %s : %s)", name, math.Floor(n.Test.Bound), c.decision(n.Children[0]), c.decision(n.Children[1]))
}

// enabled counts the enabled ones among some commands.
func (c *closer) enabled(commands []explore.Command) string {
	terms := []string{"0"}
	for _, command := range commands {
		terms = append(terms, "("+c.text(command.Guard)+" ? 1 : 0)")
	}
	return "(" + strings.Join(terms, " + ") + ")"
}

// combinations counts the ways to take one enabled command from each of some parts.
func (c *closer) combinations(parts [][]explore.Command) string {
	factors := []string{"1"}
	for _, part := range parts {
		factors = append(factors, c.enabled(part))
	}
	return "(" + strings.Join(factors, " * ") + ")"
}

func (c *closer) controller(root *tree.Node) {
	c.printf("\nformula %saction = %s;\n", c.prefix, c.decision(root))
	offered := []string{"false"}
	for i, p := range c.picks {
		s := c.program.Syncs[p.sync]
		c.printf("// %d is %s%s\n", i+1, s.Label, map[bool]string{true: "#" + strconv.Itoa(p.rank)}[p.rank > 0])
		offered = append(offered, fmt.Sprintf("%saction = %d & %s >= %d", c.prefix, i+1, c.combinations(s.Parts), max(p.rank, 1)))
	}
	c.printf("formula %sfallback = !(%s);\n", c.prefix, strings.Join(offered, "\n  | "))
}

// played returns the condition under which the tree lets an enabled command fire.
func (c *closer) played(at placedCommand) string {
	parts, cases := c.program.Syncs[at.sync].Parts, []string{c.prefix + "fallback"}
	if own, ok := c.syncOf[tree.Random]; ok && own != at.sync {
		cases[0] += " & " + c.combinations(c.program.Syncs[own].Parts) + " = 0"
	}
	for i, p := range c.picks {
		if p.sync != at.sync {
			continue
		}
		condition := fmt.Sprintf("%saction = %d", c.prefix, i+1)
		if p.rank > 0 { // the rank is a number in mixed radix, with a digit for each module
			condition += fmt.Sprintf(" & !%sfallback & %s = mod(floor(%d / max(1, %s)), max(1, %s))", c.prefix,
				c.enabled(parts[at.part][:at.index]), p.rank-1, c.combinations(parts[at.part+1:]), c.enabled(parts[at.part]))
		}
		cases = append(cases, condition)
	}
	return "(" + strings.Join(cases, " | ") + ")"
}

func (c *closer) modules() {
	for _, in := range c.instances {
		c.printf("\nmodule %s\n", in.name)
		c.variables(in, "  ")
		for _, at := range c.placed {
			if at.in != in {
				continue
			}
			s := c.program.Syncs[at.sync]
			command := s.Parts[at.part][at.index]
			var updates []string
			for _, b := range command.Branches {
				var assignments []string
				for _, a := range b.Assignments {
					assignments = append(assignments, "("+c.vars[a.Var].name+"' = "+c.text(a.Value)+")")
				}
				if assignments == nil {
					assignments = []string{"true"}
				}
				updates = append(updates, c.text(b.Prob)+" : "+strings.Join(assignments, " & "))
			}
			c.printf("  [%s] %s & %s -> %s;\n", c.label(s.Action, in), c.text(command.Guard), c.played(at), strings.Join(updates, " + "))
		}
		c.printf("endmodule\n")
	}
}

func (c *closer) rewardStructures() error {
	for _, r := range c.rewards {
		c.printf("\nrewards%s\n", map[bool]string{true: ` "` + r.name + `"`}[r.name != ""])
		for _, item := range r.items {
			guard, err := c.table.Scope().Resolve(item.guard)
			if err != nil {
				return err
			}
			value, err := c.table.Scope().Resolve(item.value)
			if err != nil {
				return err
			}
			if !item.onAction {
				c.printf("  %s : %s;\n", c.text(guard), c.text(value))
				continue
			}
			for _, label := range c.labelsFor(item.label) {
				c.printf("  [%s] %s : %s;\n", label, c.text(guard), c.text(value))
			}
		}
		c.printf("endrewards\n")
	}
	return nil
}

// text writes a resolved expression so that it can stand beside any operator.
func (c *closer) text(e *expr.Expr) string {
	if len(e.Args) == 0 {
		return e.Print(c.names)
	}
	return "(" + e.Print(c.names) + ")"
}
