package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"dtshrink/internal/certify/problem"
	"dtshrink/internal/certify/requirement"
	"dtshrink/output"
)

// group is a heading in the help, and makes the flags that stand under it.
type group string

const (
	modelGroup       group = "model:"
	requirementGroup group = "further requirements:"
	budgetGroup      group = "budget:"
	nameGroup        group = "names in the tree:"
	tableGroup       group = "with no model:"
	largeGroup       group = "for a model that is too large to build:"
	searchGroup      group = "search:"
	testsGroup       group = "what a tree may test:"
	outputGroup      group = "output:"
	engineGroup      group = "with other engines, for experts:" // the help sorts the groups, and this one is to be last
)

// The help shows byDefault as the default of a flag. Its value is then that of its type: "", 0 or false.

func (g group) text(name, byDefault, usage string) cli.Flag {
	return &cli.StringFlag{Category: string(g), Name: name, Usage: usage, DefaultText: byDefault}
}

func (g group) integer(name, byDefault, usage string) cli.Flag {
	return &cli.IntFlag{Category: string(g), Name: name, Usage: usage, DefaultText: byDefault}
}

func (g group) number(name, byDefault, usage string) cli.Flag {
	return &cli.Float64Flag{Category: string(g), Name: name, Usage: usage, DefaultText: byDefault}
}

func (g group) toggle(name, usage string, aliases ...string) cli.Flag {
	return &cli.BoolFlag{Category: string(g), Name: name, Usage: usage, Aliases: aliases, DisableDefaultText: true}
}

func (g group) repeatable(name, usage string, aliases ...string) cli.Flag {
	return &cli.StringSliceFlag{Category: string(g), Name: name, Usage: usage, Aliases: aliases, KeepSpace: true}
}

func namesOf(groups ...[]cli.Flag) (names []string) {
	for _, flag := range slices.Concat(groups...) {
		names = append(names, flag.Names()[0])
	}
	return names
}

func modelFlags() []cli.Flag {
	return []cli.Flag{
		modelGroup.text("prop", "", "the objective as `TEXT`, such as 'Pmax=? [ F \"goal\" ]'"),
		modelGroup.text("props", "the one beside the model", "read the objective from `FILE`"),
		modelGroup.text("name", "", "pick a property by its `NAME` or number"),
		modelGroup.repeatable("const", "set undefined constants, as in `K=2,N=4`"),
		modelGroup.integer("max-states", "what fits in memory", "refuse a model of more than `N` states"),
	}
}

func requirementFlags() []cli.Flag {
	g := requirementGroup
	return []cli.Flag{
		g.repeatable("from", "also start from every reachable state in which `EXPR` holds; true is all of them"),
		g.repeatable("keep", "also meet `PROP`: a threshold or a query, as text or by its name or number; repeatable"),
		g.number("keep-error", fmt.Sprint(problem.DefaultKeepError), "let a kept query lose the share `E` of its baseline"),
		g.repeatable("also", "also meet everything with the constants `K=2,N=4` replaced; repeatable"),
	}
}

func budgetFlags() []cli.Flag {
	return []cli.Flag{
		budgetGroup.number("error", fmt.Sprint(requirement.DefaultShare),
			"lose at most the share `E` of the gap between the optimum and random play"),
		budgetGroup.number("abs-error", "unset", "lose at most `A`; in a table, in each state; in a game, "+
			"take at most so many more steps"),
		budgetGroup.number("rel-error", "unset", "lose at most the share `E` of the optimum; in a game, "+
			"take that share more steps (0.1, or inf)"),
	}
}

func nameFlags() []cli.Flag {
	return []cli.Flag{
		nameGroup.text("scheduler", "", "the Storm scheduler `FILE` that dtControl learned the tree from"),
		nameGroup.text("config", "", "the config `FILE` that dtControl was given"),
		nameGroup.text("vars", "", "name numbered columns, as in `x,y`"),
		nameGroup.text("actions", "", "name numbered actions, as in `north,south`"),
		nameGroup.text("outputs", "by its name, or the last one",
			"the columns of a CSV table that hold the action, as in `u1,u2`"),
		nameGroup.toggle("show-names", "list what each name in a leaf was read as"),
	}
}

func timeoutFlag() cli.Flag {
	return searchGroup.text("timeout", "until the search stalls", "the `TIME` for the whole run, such as 30s or 5m")
}

func searchFlags() []cli.Flag {
	return []cli.Flag{
		timeoutFlag(),
		testsGroup.repeatable("ignore", "never test the variables `x,y`"),
		testsGroup.repeatable("tests",
			"beside x <= 2, allow `KINDS`: equal (x == 3), difference (x - y <= 2); for a table, linear or quadratic sums; "+
				"for a model, formulas, or a formula or label by name"),
		engineGroup.text("solver", "native", "map policies to trees with `SOLVER`: native or z3"),
		seedFlag(searchGroup), jobsFlag(searchGroup),
	}
}

func largeModelFlags() []cli.Flag {
	g := largeGroup
	return []cli.Flag{
		g.toggle("tree-only", "build only the states that the tree reaches; gives its value, and no optimum"),
		g.integer("simulate", "unset", "build nothing, and estimate the value from `N` runs"),
		g.number("confidence", "0.99", "the least chance `C` that the estimate's interval holds the value"),
		g.integer("max-steps", "100000", "cut a simulated run off after `N` steps"),
		seedFlag(g),
	}
}

func seedFlag(g group) cli.Flag {
	return &cli.Uint64Flag{Category: string(g), Name: "seed", Value: 1, Usage: "the seed `N` of the random numbers"}
}

func jobsFlag(g group) cli.Flag { return g.integer("jobs", "one a core", "run `N` workers") }

func goalFlags() []cli.Flag {
	return []cli.Flag{
		tableGroup.toggle("determinize", "give each leaf one of the allowed actions, and not all of them"),
		tableGroup.text("prefer", "", "determinize among the actions of least or greatest norm: "+
			"`WHICH` is minnorm or maxnorm"),
	}
}

// tableFlags is for every command that takes a table.
func tableFlags() []cli.Flag {
	return []cli.Flag{
		tableGroup.text("values", "", "the columns of a CSV that hold the value of each action, as in `left,right`"),
		tableGroup.text("costs", "", "the same as --values, where lower is better, as in `left,right`"),
		tableGroup.text("transitions", "", "play any input that is sure to arrive, under the SCOTS transitions in `FILE`"),
		tableGroup.text("target", "", "the SCOTS set of cells in `FILE` that every run must reach"),
		tableGroup.toggle("domain", "give no action in a state that the table does not list"),
	}
}

// ignoreFlag is for the commands that only read a tree.
func ignoreFlag() cli.Flag {
	return tableGroup.repeatable("ignore",
		"columns `x,y` of the table that may hold text, and that the tree must not test")
}

func reportFlags() []cli.Flag {
	return []cli.Flag{
		outputGroup.toggle("json", "print the summary as one JSON object"),
		outputGroup.toggle("quiet", "print only errors and --json", "q"),
		outputGroup.toggle("progress", "redraw the line of progress also where standard error is no terminal"),
	}
}

func outputFlags() []cli.Flag {
	usage := "write the tree to `FILE`, in the format of its extension: " + strings.Join(output.Extensions(), ", ")
	return append(reportFlags(), outputGroup.repeatable("output", usage, "o"))
}
