package main

import (
	"bytes"
	"cmp"
	"os"
	"path/filepath"
	"regexp"

	"dtshrink/check"
	"dtshrink/dtio"
	"dtshrink/internal/atomicfile"
	"dtshrink/internal/source"
	"dtshrink/mdp"
	"dtshrink/output"
	"dtshrink/reduce"
)

// The names of the files of a front.
const frontTable = "front.csv"

var frontTree = regexp.MustCompile(`(?i)^tree-\d{4,}\.json$`)

// prepareFront makes the folder for --front, if there is one to make.
func (r *run) prepareFront() error {
	if !r.IsSet("front") {
		return nil
	}
	folder := r.String("front")
	errMaking := os.MkdirAll(folder, 0o777)
	entries, err := os.ReadDir(folder)
	if err = cmp.Or(errMaking, err); err != nil {
		return source.Fault(folder, err)
	}
	names := []string{frontTable}
	for _, entry := range entries {
		if frontTree.MatchString(entry.Name()) {
			names = append(names, entry.Name())
		}
	}
	for _, name := range names {
		if err := checkWritable(r.Context, filepath.Join(folder, name)); err != nil {
			return err
		}
	}
	for _, path := range append(r.StringSlice("output"), r.String("checkpoint")) {
		if frontTree.MatchString(filepath.Base(path)) && sameFile(filepath.Dir(path), folder) {
			return usagef("--front may write %s too; choose another name", path)
		}
	}
	return nil
}

// frontFiles returns a file for each tree of the front, and the table of them.
func frontFiles(folder string, result *reduce.Result, m *mdp.Model, asked check.Options, optimum float64) (
	files []atomicfile.File, err error,
) {
	asked.Budget, asked.Baseline = nil, reduce.Optimum
	for _, p := range result.Front {
		var content bytes.Buffer
		asked.MaxNodes = new(p.Tree.Size())
		if err := dtio.WriteCheckpoint(&content, p.Tree, check.Record(m, asked, result.Requirements)); err != nil {
			return nil, err
		}
		files = append(files, atomicfile.File{Path: filepath.Join(folder, output.FrontName(p)), Content: content.Bytes()})
	}
	return append(files, atomicfile.File{Path: filepath.Join(folder, frontTable),
		Content: output.FrontCSV(result, optimum)}), nil
}
