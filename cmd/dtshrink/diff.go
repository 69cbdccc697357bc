package main

import (
	"cmp"
	"slices"

	"github.com/urfave/cli/v2"

	"dtshrink/check"
	"dtshrink/dtio"
	"dtshrink/internal/files"
	"dtshrink/internal/present"
)

func diffCommand() *cli.Command {
	return &cli.Command{
		Name:      "diff",
		Usage:     "list where two trees act differently; exit with 0 if they never do",
		ArgsUsage: "OLD NEW",
		UsageText: "dtshrink diff OLD NEW [flags]\n\ndtshrink diff small.json edited.txt --model robot.prism -o diff.html",
		Flags: slices.Concat(modelFlags(), nameFlags(), reportFlags(), []cli.Flag{
			modelGroup.text("model", "", "count only the states that either tree reaches in the model in `FILE`"),
			tableGroup.toggle("integers", "take every variable to be a whole number"),
			outputGroup.repeatable("output", "show the trees side by side in `FILE.html`", "o"),
			timeoutFlag(),
		}),
		Action: action(runDiff),
	}
}

func runDiff(r *run) error {
	if out := r.targets.FirstThat(func(ext string) bool { return ext != ".html" }); out != "" {
		return usagef("-o %s: diff writes only .html", out)
	}
	if err := r.refuse("needs --model", append(namesOf(modelFlags()), "scheduler")...); err != nil && !r.IsSet("model") {
		return err
	}
	o, err := r.checkOptions()
	if err != nil {
		return err
	}
	older, errOlder := r.read.Tree(r.bounded, r.Args().First())
	newer, errNewer := r.read.Tree(r.bounded, r.Args().Get(1))
	if err := cmp.Or(errOlder, errNewer); err != nil {
		return err
	}
	own := check.DiffOptions{Path: r.String("model"), Names: o.Names, Integers: r.Bool("integers"), Warn: r.warn}
	if own.Path != "" {
		if own.Model, err = files.RecordedRuns(r.bounded, own.Path, o, older.Job, newer.Job); err != nil {
			return err
		}
	}
	d, err := files.Diff(r.bounded, older.Tree, newer.Tree, own)
	if err != nil {
		return err
	}
	s := present.Difference(d, older.Tree, newer.Tree)
	r.complete(s)
	if r.IsSet("output") {
		records := files.CheckRecords(r.bounded, own.Path, o, [2]*dtio.Controller{older, newer})
		if err := r.targets.WriteDifference(r.bounded, d, s.DifferenceReport(d, records)); err != nil {
			return err
		}
	}
	return r.print(s, len(d.Regions) == 0)
}
