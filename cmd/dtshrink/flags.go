package main

import (
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/urfave/cli/v2"

	"dtshrink/mdp"
	"dtshrink/output"
	"dtshrink/reduce"
	"dtshrink/synth"
)

const modelCategory = "model:"

func modelFlags() []cli.Flag {
	const category = modelCategory
	return []cli.Flag{
		&cli.StringFlag{Category: category, Name: "prop", Usage: "the objective as `TEXT`, such as 'Pmax=? [ F \"goal\" ]'"},
		&cli.StringFlag{Category: category, Name: "props", Usage: "read the objective from `FILE`", DefaultText: "the one beside the model"},
		&cli.StringFlag{Category: category, Name: "name", Usage: "pick a property by its `NAME` or number"},
		&cli.StringSliceFlag{Category: category, Name: "const", Usage: "set undefined constants, as in `K=2,N=4`"},
		&cli.IntFlag{Category: category, Name: "max-states", Usage: "refuse a model of more than `N` states", DefaultText: "what fits in memory"},
	}
}

func requirementFlags() []cli.Flag {
	const category = "further requirements:"
	return []cli.Flag{
		&cli.StringSliceFlag{Category: category, Name: "from", KeepSpace: true,
			Usage: "also start from every reachable state in which `EXPR` holds; true is all of them"},
		&cli.StringSliceFlag{Category: category, Name: "keep", KeepSpace: true,
			Usage: "also meet `PROP`: a threshold or a query, as text or by its name or number; repeatable"},
		&cli.Float64Flag{Category: category, Name: "keep-error", Value: 0.01, Usage: "let a kept query lose the share `E` of its baseline"},
		&cli.StringSliceFlag{Category: category, Name: "also", Usage: "also meet everything with the constants `K=2,N=4` replaced; repeatable"},
	}
}

const budgetCategory = "budget:"

func budgetFlags() []cli.Flag {
	const category = budgetCategory
	return []cli.Flag{
		&cli.Float64Flag{Category: category, Name: "error", Value: 0.01, Usage: "lose at most the share `E` of the gap between the optimum and random play"},
		&cli.Float64Flag{Category: category, Name: "abs-error", Usage: "lose at most `A`", DefaultText: "unset"},
		&cli.Float64Flag{Category: category, Name: "rel-error", Usage: "lose at most the share `E` of the optimum", DefaultText: "unset"},
	}
}

// budget reads the budget flags. With none, it returns the zero value.
func budget(c *cli.Context) (b reduce.Budget, err error) {
	for flag, of := range map[string]func(float64) reduce.Budget{
		"error": reduce.Normalized, "abs-error": reduce.Absolute, "rel-error": reduce.Relative,
	} {
		if !c.IsSet(flag) {
			continue
		}
		if b != (reduce.Budget{}) {
			return b, usagef("give only one of --error, --abs-error and --rel-error")
		}
		b = of(c.Float64(flag))
	}
	return b, nil
}

func nameFlags() []cli.Flag {
	const category = "names in the tree:"
	return []cli.Flag{
		&cli.StringFlag{Category: category, Name: "scheduler", Usage: "the Storm scheduler `FILE` that dtControl learned the tree from"},
		&cli.StringFlag{Category: category, Name: "config", Usage: "the config `FILE` that dtControl was given"},
		&cli.StringFlag{Category: category, Name: "vars", Usage: "name numbered columns, as in `x,y`"},
		&cli.StringFlag{Category: category, Name: "actions", Usage: "name numbered actions, as in `north,south`"},
		&cli.BoolFlag{Category: category, Name: "show-names", Usage: "list what each name in a leaf was read as", DisableDefaultText: true},
	}
}

const (
	searchCategory = "search:"
	testsCategory  = "what a tree may test:"
)

func timeoutFlag() cli.Flag {
	return &cli.StringFlag{Category: searchCategory, Name: "timeout", Usage: "the `TIME` for the whole run, such as 30s or 5m",
		DefaultText: "until the search stalls"}
}

func searchFlags() []cli.Flag {
	return []cli.Flag{
		timeoutFlag(),
		&cli.StringSliceFlag{Category: testsCategory, Name: "ignore", Usage: "never test the variables `x,y`"},
		&cli.StringSliceFlag{Category: testsCategory, Name: "tests",
			Usage: "beside x <= 2, allow `KINDS`: equal (x == 3), difference (x - y <= 2), formulas, or a formula or label by name"},
		&cli.StringFlag{Category: searchCategory, Name: "solver", Value: "native", Usage: "map policies to trees with `SOLVER`: native or z3"},
		&cli.Uint64Flag{Category: searchCategory, Name: "seed", Value: 1, Usage: "the seed `N` of the random numbers"},
		&cli.IntFlag{Category: searchCategory, Name: "jobs", Usage: "run `N` workers", DefaultText: "one a core"},
	}
}

const outputCategory = "output:"

func reportFlags() []cli.Flag {
	return []cli.Flag{
		&cli.BoolFlag{Category: outputCategory, Name: "json", Usage: "print the summary as one JSON object", DisableDefaultText: true},
		&cli.BoolFlag{Category: outputCategory, Name: "quiet", Aliases: []string{"q"}, Usage: "print only errors and --json", DisableDefaultText: true},
	}
}

func outputFlags() []cli.Flag {
	return append(reportFlags(), &cli.StringSliceFlag{Category: outputCategory, Name: "output", Aliases: []string{"o"}, KeepSpace: true,
		Usage: "write the tree to `FILE`, in the format of its extension: " + strings.Join(output.Extensions(), ", ")})
}

func modelOptions(c *cli.Context) (mdp.Options, error) {
	o := mdp.Options{Property: c.String("prop"), PropertyFile: c.String("props"), PropertyName: c.String("name"),
		MaxStates: c.Int("max-states")}
	switch {
	case c.IsSet("prop") && c.IsSet("props"):
		return o, usagef("give --prop or --props, not both")
	case c.IsSet("prop") && strings.TrimSpace(o.Property) == "":
		return o, usagef("--prop is empty")
	case isFile(o.Property):
		return o, usagef("--prop takes the text of a property; for the file %s, use --props", o.Property)
	case (strings.Contains(o.PropertyFile, "=?") || strings.HasSuffix(o.PropertyFile, "]")) && !isFile(o.PropertyFile):
		return o, usagef("--props takes a file; for the text of a property, use --prop")
	case c.IsSet("max-states") && o.MaxStates < 1:
		return o, usagef("--max-states is %d, want 1 or more", o.MaxStates)
	}
	var err error
	if o.Constants, err = constants("const", strings.Join(c.StringSlice("const"), ",")); err != nil {
		return o, err
	}
	o.Ignore, o.Tests = items(c, "ignore"), items(c, "tests")
	return o, addRequirements(c, &o)
}

func addRequirements(c *cli.Context, o *mdp.Options) error {
	for _, flag := range []string{"from", "keep", "also", "ignore", "tests"} {
		if slices.ContainsFunc(c.StringSlice(flag), func(text string) bool { return strings.Trim(text, " \t,") == "" }) {
			return usagef("--%s is empty", flag)
		}
	}
	switch from := c.StringSlice("from"); {
	case len(from) == 1:
		o.From = from[0]
	case len(from) > 1:
		o.From = "(" + strings.Join(from, ") | (") + ")"
	}
	o.Keep = c.StringSlice("keep")
	if c.IsSet("keep-error") {
		if len(o.Keep) == 0 {
			return usagef("--keep-error needs --keep")
		}
		o.KeepError = new(c.Float64("keep-error"))
	}
	for _, text := range c.StringSlice("also") {
		varied, err := constants("also", text)
		if err != nil {
			return err
		}
		o.Also = append(o.Also, varied)
	}
	return nil
}

// constants reads the text of a flag as K=2,N=4.
func constants(flag, text string) (map[string]string, error) {
	values := map[string]string{}
	for _, item := range commaList(text) {
		name, value, _ := strings.Cut(item, "=")
		if name, value = strings.TrimSpace(name), strings.TrimSpace(value); name == "" || value == "" {
			return nil, usagef("--%s has %q, want NAME=VALUE", flag, item)
		}
		if _, twice := values[name]; twice {
			return nil, usagef("--%s sets %s twice", flag, name)
		}
		values[name] = value
	}
	return values, nil
}

func isFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && !info.IsDir()
}

// items lists what a flag has between commas, however often it was given.
func items(c *cli.Context, flag string) []string {
	return commaList(strings.Join(c.StringSlice(flag), ","))
}

func commaList(text string) (items []string) {
	for item := range strings.SplitSeq(text, ",") {
		if item = strings.TrimSpace(item); item != "" {
			items = append(items, item)
		}
	}
	return items
}

// timeout reads --timeout, in which a bare number is seconds. It is 0 if the flag is not set.
func timeout(c *cli.Context) (time.Duration, error) {
	text := c.String("timeout")
	if !c.IsSet("timeout") {
		return 0, nil
	}
	if _, err := strconv.ParseFloat(text, 64); err == nil {
		text += "s"
	}
	d, err := time.ParseDuration(text)
	if err != nil || d <= 0 {
		return 0, usagef("--timeout is %q, want a time such as 30s or 5m", c.String("timeout"))
	}
	return d, nil
}

func solver(c *cli.Context) (synth.Solver, error) {
	return choose(c, "solver", []string{"native", "z3"}, synth.Native, synth.Z3)
}

// checkNumbers refuses the numeric flags that are out of range.
func checkNumbers(c *cli.Context) error {
	for _, flag := range []string{"error", "abs-error", "rel-error", "keep-error"} {
		if x := c.Float64(flag); c.IsSet(flag) && (!(x >= 0) || math.IsInf(x, 0)) {
			return usagef("--%s is %v, want a finite number from 0", flag, x)
		}
	}
	switch {
	case c.Int("depth") < 0:
		return usagef("--depth is %d, want 0 or more", c.Int("depth"))
	case c.IsSet("jobs") && (c.Int("jobs") < 1 || c.Int("jobs") > 1024):
		return usagef("--jobs is %d, want 1 to 1024", c.Int("jobs"))
	}
	return nil
}
