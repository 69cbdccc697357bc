package main

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"dtshrink/internal/atomicfile"
	"dtshrink/output"
	"dtshrink/viz"
)

func extension(path string) string { return strings.ToLower(filepath.Ext(path)) }

// checkOutputs finds, before any work is done, what would keep an output from being written.
func checkOutputs(c *cli.Context) error {
	for _, path := range c.StringSlice("output") {
		switch ext := extension(path); {
		case !slices.Contains(output.Extensions(), ext):
			return usagef("-o %s: the extension must be one of %s", path, strings.Join(output.Extensions(), ", "))
		case (ext == ".prism" || ext == ".drn") && c.Command.Name == "export" && !c.IsSet("model"):
			return usagef("-o %s needs --model", path)
		case ext == ".csv" && c.Command.Name == "export" && !c.IsSet("model") && !c.IsSet("table"):
			return usagef("-o %s needs --model or --table", path)
		case ext == ".png" || ext == ".pdf":
			if err := viz.FindGraphviz(); err != nil {
				return err
			}
		}
		if err := checkWritable(c, path); err != nil {
			return err
		}
	}
	return nil
}

func checkWritable(c *cli.Context, path string) error {
	if slices.ContainsFunc(inputPaths(c), func(input string) bool { return sameFile(input, path) }) {
		return usagef("writing %s would overwrite an input; choose another name", path)
	}
	return atomicfile.Check(path)
}

func sameFile(a, b string) bool {
	first, errFirst := os.Stat(a)
	second, errSecond := os.Stat(b)
	return errFirst == nil && errSecond == nil && os.SameFile(first, second)
}

// deliver writes every output and any more files, and then prints the summary. With no output, it prints the tree too.
// An output that cannot hold the tree fails the run, but only after the others are written.
func (r *run) deliver(t *output.Tree, in *input, s *summary, files ...atomicfile.File) error {
	r.meter.phase("writing")
	r.stamp(s)
	if in != nil {
		t.Model, t.Input = in.model, in.policy
		s.addCounter(in.model, t.Root)
	}
	t.Warn, t.Deadline = r.warn, r.writingDeadline()
	s.fillReport(t, cmp.Or(r.String("model"), r.String("table"), r.Args().First()))
	ctx := r.Context.Context
	if r.Command.Name != "export" {
		ctx = context.WithoutCancel(ctx) // a tree that has been found is written even after an interruption
	}
	var written, refusals []string
	for _, path := range r.StringSlice("output") {
		var content bytes.Buffer
		t.Name = strings.TrimSuffix(filepath.Base(path), filepath.Ext(path))
		if err := t.Write(ctx, &content, extension(path)); err != nil {
			refusals = append(refusals, fmt.Sprintf("%s is not written: %v", path, err))
			continue
		}
		files, written = append(files, atomicfile.File{Path: path, Content: content.Bytes()}), append(written, path)
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	if err := atomicfile.Write(files...); err != nil {
		return err
	}
	err := r.show(ctx, t, s, len(files) == 0, refusals != nil)
	if refusals == nil {
		return err
	}
	if written != nil {
		refusals = append(refusals, "written: "+strings.Join(written, ", "))
	}
	return errors.Join(errors.New(strings.Join(refusals, "\n")), err)
}

// show prints the summary and, if no file has it, the tree. With --json, a run that fails prints only its error.
func (r *run) show(ctx context.Context, t *output.Tree, s *summary, isUnsaved, fails bool) error {
	r.meter.stop()
	if fails && (r.Bool("json") || r.Command.Name == "export") {
		return nil
	}
	if isUnsaved && !r.Bool("json") {
		if err := t.Write(ctx, os.Stdout, ".txt"); err != nil || r.Bool("quiet") || s.States == nil {
			return err
		}
		s.lines = append([]viz.Row{{}}, s.lines...)
	}
	return r.print(s)
}

// fillReport gives the report what the summary knows.
func (s *summary) fillReport(t *output.Tree, subject string) {
	t.Evaluation, t.Requirements, t.Sources = s.evaluation, s.requirements, s.sources()
	t.Report.Title = "A decision tree for " + filepath.Base(subject)
}

// sources lists, for a report, what a result came from.
func (s *summary) sources() (rows []viz.Row) {
	for _, file := range s.Inputs {
		text := file.Path
		if file.SHA256 != "" {
			text += ", whose content has the fingerprint (SHA-256) " + file.SHA256
		}
		rows = append(rows, viz.Row{Label: "File", Text: text})
	}
	program := "dtshrink " + s.Version
	if s.Seed != nil && s.Seconds != nil {
		program += fmt.Sprintf(", in %v s, with the random seed %d", *s.Seconds, *s.Seed)
	}
	return append(rows, viz.Row{Label: "Made by", Text: program})
}
