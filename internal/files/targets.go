package files

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"dtshrink/internal/atomicfile"
	"dtshrink/output"
	"dtshrink/viz"
)

// UsageError is a mistake on the command line.
type UsageError struct{ error }

// Usagef returns a UsageError.
func Usagef(format string, args ...any) error { return UsageError{fmt.Errorf(format, args...)} }

// Targets has the paths that a run may write.
type Targets struct {
	Outputs    []string
	Checkpoint string
	Inputs     []string // none of which may be overwritten
}

// First returns the first output with one of some extensions, or "".
func (t Targets) First(extensions ...string) string {
	return t.FirstThat(func(own string) bool { return slices.Contains(extensions, own) })
}

// FirstThat returns the first output whose extension passes a test, or "".
func (t Targets) FirstThat(matches func(extension string) bool) string {
	for _, path := range t.Outputs {
		if matches(Extension(path)) {
			return path
		}
	}
	return ""
}

// Check finds, before any work is done, what would keep a file from being written.
func (t Targets) Check() error {
	known := output.Extensions()
	if path := t.FirstThat(func(own string) bool { return !slices.Contains(known, own) }); path != "" {
		return Usagef("-o %s: the extension must be one of %s", path, strings.Join(known, ", "))
	}
	if t.First(".png", ".pdf") != "" {
		if err := viz.FindGraphviz(); err != nil {
			return err
		}
	}
	return t.checkWritable(t.named())
}

func (t Targets) named() []string {
	if t.Checkpoint == "" {
		return t.Outputs
	}
	return append(slices.Clip(t.Outputs), t.Checkpoint)
}

func (t Targets) checkWritable(paths []string) error {
	for _, path := range paths {
		if slices.ContainsFunc(t.Inputs, func(input string) bool { return sameFile(input, path) }) {
			return Usagef("writing %s would overwrite an input; choose another name", path)
		}
		if err := atomicfile.Check(path); err != nil {
			return err
		}
	}
	return nil
}

func sameFile(a, b string) bool {
	first, errFirst := os.Stat(a)
	second, errSecond := os.Stat(b)
	return errFirst == nil && errSecond == nil && os.SameFile(first, second)
}

// Render renders a tree for each output. One that cannot hold the tree costs no other: the error has a line for each
// that was refused, and the rest are returned all the same.
func (t Targets) Render(ctx context.Context, tree *output.Tree) (all []atomicfile.File, refused error) {
	var written []string
	for _, path := range t.Outputs {
		var content bytes.Buffer
		tree.Name = strings.TrimSuffix(filepath.Base(path), filepath.Ext(path))
		if err := tree.Write(ctx, &content, Extension(path)); err != nil {
			refused = errors.Join(refused, errors.New(path+" is not written: "+err.Error()))
			continue
		}
		all, written = append(all, atomicfile.File{Path: path, Content: content.Bytes()}), append(written, path)
	}
	if refused != nil && written != nil {
		refused = fmt.Errorf("%w\nwritten: %s", refused, strings.Join(written, ", "))
	}
	return all, refused
}

// writeAll gives every output the same content.
func (t Targets) writeAll(content []byte) error {
	var all []atomicfile.File
	for _, path := range t.Outputs {
		all = append(all, atomicfile.File{Path: path, Content: content})
	}
	return atomicfile.Write(all...)
}
