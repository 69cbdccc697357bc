package main

import (
	"cmp"
	_ "embed"
	"fmt"
	"os"
	"text/template"

	"github.com/urfave/cli/v2"
)

func completionCommand() *cli.Command {
	return &cli.Command{
		Name:      "completion",
		Usage:     "print a script that completes commands and flags in bash, zsh or fish",
		ArgsUsage: "SHELL",
		UsageText: "dtshrink completion SHELL\n\nsource <(dtshrink completion bash)\ndtshrink completion fish | source",
		Action:    runCompletion,
	}
}

func runCompletion(c *cli.Context) error {
	if err := checkArgs(c); err != nil {
		return err
	}
	switch shell := c.Args().First(); shell {
	case "zsh":
		fmt.Println("autoload -U +X bashcompinit && bashcompinit")
		fallthrough
	case "bash":
		return template.Must(template.New("bash").Parse(bashCompletion)).Execute(os.Stdout, c.App)
	case "fish":
		script, err := c.App.ToFishCompletion()
		_, errWriting := os.Stdout.WriteString(script)
		return cmp.Or(err, errWriting)
	default:
		return usagef("the shell is %q, want bash, zsh or fish", shell)
	}
}

//go:embed completion.bash.tmpl
var bashCompletion string
