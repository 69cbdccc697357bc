package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"dtshrink/internal/atomicfile"
	"dtshrink/internal/certify/verdict"
	"dtshrink/internal/present"
	"dtshrink/output"
)

// complete gives a summary what only the run knows.
func (r *run) complete(s *present.Summary) {
	r.begin("writing")
	r.warnAll(s.Doubts()...)
	if r.read.Meanings != nil && r.Bool("show-names") {
		s.AddNames(*r.read.Meanings)
	}
	s.Stamp(r.origin)
}

// answer prints the summary of a command that answers with its exit status.
func (r *run) answer(s *present.Summary, isGood bool) error {
	r.complete(s)
	return r.print(s, isGood)
}

func (r *run) print(s *present.Summary, isGood bool) (err error) {
	r.meter.stop()
	s.Warnings = r.meter.warned()
	if r.Bool("json") {
		err = present.WriteJSON(os.Stdout, s)
	} else if !r.Bool("quiet") {
		_, err = os.Stdout.WriteString(s.Text())
	}
	if err == nil && !isGood {
		return errVerdict
	}
	return err
}

// deliver writes every output and any more files, and then prints the summary. An output that cannot hold the tree
// fails the run, but only after the others are written.
func (r *run) deliver(t *output.Tree, s *present.Summary, more ...atomicfile.File) error {
	r.complete(s)
	verdict.Put(t, s.Verdict)
	t.Root, t.Warn, t.Deadline, t.Sources = s.Verdict.Tree, r.warn, r.writingDeadline(), s.Sources()
	t.Report.Title = "A decision tree for " + filepath.Base(r.read.Model)
	ctx, isExport := r.Context.Context, r.Command.Name == "export"
	if !isExport {
		ctx = context.WithoutCancel(ctx) // a tree that has been found is written even after an interruption
	}
	outputs, refused := r.targets.Render(ctx, t)
	if err := ctx.Err(); err != nil {
		return err
	}
	if err := atomicfile.Write(append(more, outputs...)...); err != nil {
		return err
	}
	if r.Bool("json") {
		r.warnAll(s.AddTree(t.Job)...)
	}
	r.meter.stop()
	switch {
	case refused != nil && (r.Bool("json") || isExport): // with --json, a run that fails prints only its error
		return refused
	case len(outputs)+len(more) == 0 && !r.Bool("json"): // no file has the tree
		if err := t.Write(ctx, os.Stdout, ".txt"); err != nil || r.Bool("quiet") || s.States == nil {
			return errors.Join(refused, err)
		}
		fmt.Println()
	}
	return errors.Join(refused, r.print(s, true))
}
