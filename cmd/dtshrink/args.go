package main

import (
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"dtshrink/internal/source"
)

// leadingZeros would make a number octal to the flag parser. A batch pads its seeds with them.
var leadingZeros = regexp.MustCompile(`^0+(\d)`)

// flagsFirst moves a command's flags before its file names, since the flag
// parser takes everything after the first file name for another.
func flagsFirst(app *cli.App, args []string) ([]string, error) {
	if len(args) < 2 || app.Command(args[1]) == nil {
		return args, nil
	}
	byName, known := map[string]cli.Flag{}, []string(nil)
	for _, flag := range app.Command(args[1]).Flags {
		for _, name := range flag.Names() {
			byName[name] = flag
		}
		known = append(known, "--"+flag.Names()[0])
	}
	var flags, files []string
	given := map[cli.Flag]string{}
	for rest := args[2:]; len(rest) > 0; rest = rest[1:] {
		arg := rest[0]
		if arg == "--" {
			files = append(files, rest[1:]...)
			break
		}
		if arg == "-" || !strings.HasPrefix(arg, "-") {
			files = append(files, arg)
			continue
		}
		name, value, hasValue := strings.Cut(strings.TrimLeft(arg, "-"), "=")
		flag := byName[name]
		_, isSwitch := flag.(*cli.BoolFlag)
		switch {
		case name == "h" || name == "help":
			return []string{args[0], args[1], "--help"}, nil
		case flag == nil:
			return nil, usagef("%s has no flag %s%s", args[1], arg, source.Nearest("--"+name, known))
		case hasValue:
		case isSwitch:
			value = "true"
		case len(rest) == 1:
			return nil, usagef("%s needs a value", arg)
		default:
			rest = rest[1:]
			value = rest[0]
		}
		switch flag.(type) {
		case *cli.IntFlag, *cli.Uint64Flag:
			value = leadingZeros.ReplaceAllString(value, "$1")
		}
		// The flag parser would keep only the last value, and so drop a property or a limit with no word.
		_, isRepeatable := flag.(*cli.StringSliceFlag)
		if earlier, isGiven := given[flag]; isGiven && !isRepeatable && earlier != value {
			return nil, repeatedFlag(flag.Names()[0], earlier, value, byName["keep"] != nil)
		}
		given[flag] = value
		// The flag parser refuses two forms of one flag, such as -o beside --output.
		flags = append(flags, "--"+flag.Names()[0]+"="+value)
	}
	return slices.Concat(args[:2], flags, []string{"--"}, files), nil
}

// withMaxNodes returns the command line of this run with a limit on the nodes in place of its budget.
func withMaxNodes(app *cli.App, nodes int) string {
	args, _ := flagsFirst(app, os.Args)
	end := slices.Index(args, "--")
	words := slices.Concat([]string{app.Name, args[1]}, args[end+1:])
	for _, arg := range args[2:end] {
		name, value, _ := strings.Cut(arg, "=")
		switch {
		case slices.Contains(append(namesOf(budgetFlags()), "baseline", "method", "checkpoint"), name[2:]):
		case value == "true" && name != "--from":
			words = append(words, name)
		default:
			words = append(words, name, value)
		}
	}
	for i, word := range words {
		words[i] = source.ShellWord(word)
	}
	return fmt.Sprintf("%s --max-nodes %d", strings.Join(words, " "), nodes)
}

func repeatedFlag(name, first, second string, canKeep bool) error {
	advice := "give it once"
	if canKeep && (name == "prop" || name == "name") {
		advice += ", and add further properties with --keep"
	}
	return usagef("--%s is given twice, as %q and as %q; %s", name, first, second, advice)
}

// checkArgs requires the number of file names that a command's usage line has.
func checkArgs(c *cli.Context) error {
	words := strings.Fields(c.Command.ArgsUsage)
	least := len(slices.DeleteFunc(slices.Clone(words), func(word string) bool { return word[0] == '[' }))
	if c.NArg() < least || c.NArg() > len(words) {
		return usagef("%s takes %s, but got %d file names; see dtshrink %[1]s --help",
			c.Command.Name, c.Command.ArgsUsage, c.NArg())
	}
	if inputs := inputPaths(c); len(slices.DeleteFunc(inputs, func(path string) bool { return path != "-" })) > 1 {
		return usagef("only one input can come from standard input")
	}
	return nil
}

func inputPaths(c *cli.Context) []string {
	return append(c.Args().Slice(), c.String("model"), c.String("table"), c.String("input"), c.String("props"),
		c.String("scheduler"), c.String("config"), c.String("transitions"), c.String("target"))
}

// choose returns what a flag's value stands for. The first name is the default.
func choose[T any](c *cli.Context, flag string, names []string, values ...T) (T, error) {
	i := slices.Index(names, c.String(flag))
	if !c.IsSet(flag) {
		i = 0
	} else if i < 0 {
		return values[0], usagef("--%s is %q, want one of %s", flag, c.String(flag), strings.Join(names, ", "))
	}
	return values[i], nil
}
