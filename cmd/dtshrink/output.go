package main

import (
	"bytes"
	"context"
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
func (r *run) deliver(t *output.Tree, in *input, s *summary, files ...atomicfile.File) error {
	r.meter.phase("writing")
	r.stamp(s)
	if in != nil {
		t.Model, t.Input = in.model, in.policy
		s.addCounter(in.model, t.Root)
	}
	t.Warn, t.Deadline = r.warn, r.writingDeadline()
	s.fillReport(t)
	ctx := context.WithoutCancel(r.Context.Context) // a tree that has been found is written even after an interruption
	for _, path := range r.StringSlice("output") {
		var content bytes.Buffer
		t.Name = strings.TrimSuffix(filepath.Base(path), filepath.Ext(path))
		if err := t.Write(ctx, &content, extension(path)); err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
		files = append(files, atomicfile.File{Path: path, Content: content.Bytes()})
	}
	if err := atomicfile.Write(files...); err != nil {
		return err
	}
	if r.meter.stop(); len(files) == 0 && !r.Bool("json") {
		if err := t.Write(ctx, os.Stdout, ".txt"); err != nil || r.Bool("quiet") || s.States == nil {
			return err
		}
		s.lines = append([]viz.Row{{}}, s.lines...)
	}
	return r.print(s)
}

// fillReport gives the report what the summary says.
func (s *summary) fillReport(t *output.Tree) {
	t.Evaluation, t.Requirements, t.Threshold = s.evaluation, s.requirements, (*float64)(s.Threshold)
	t.Sources = s.sources()
	t.Report.Title = "dtshrink: " + filepath.Base(s.Inputs[0].Path)
	t.Report.Sections = []viz.Section{{Title: "Summary", Rows: s.untabulated()}}
	table := viz.Table{Title: "Side effects", Head: []string{"what got worse", "from", "input", "value", "to keep it"}}
	for _, e := range s.SideEffects {
		table.Rows = append(table.Rows, []string{e.what(), e.State, e.InputValue.String(), e.Value.String(), e.Flag})
	}
	if table.Rows != nil {
		t.Report.Tables = []viz.Table{table}
	}
}

func (s *summary) sources() (rows []viz.Row) {
	for _, file := range s.Inputs {
		rows = append(rows, viz.Row{Label: "input", Text: fmt.Sprintf("%s (SHA-256 %s)", file.Path, file.SHA256)})
	}
	return append(rows, viz.Row{Label: "dtshrink", Text: s.Version})
}

func (s *summary) untabulated() []viz.Row {
	return slices.DeleteFunc(slices.Clone(s.lines), func(row viz.Row) bool { return slices.Contains(s.tabulated, row) })
}
