package main

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"regexp"

	"dtshrink/dtio"
	"dtshrink/internal/atomicfile"
	"dtshrink/internal/source"
	"dtshrink/reduce"
	"dtshrink/tree"
)

// The names of the files of a front.
const frontTable = "front.csv"

var frontTree = regexp.MustCompile(`(?i)^tree-\d{4,}\.json$`)

func jsonFile(path string, root *tree.Node) (atomicfile.File, error) {
	var content bytes.Buffer
	err := dtio.WriteJSON(&content, root)
	return atomicfile.File{Path: path, Content: content.Bytes()}, err
}

// prepareFront makes the folder for --front, if there is one to make.
func (r *run) prepareFront() error {
	if !r.IsSet("front") {
		return nil
	}
	if err := os.MkdirAll(r.String("front"), 0o777); err != nil {
		return source.Fault(r.String("front"), err)
	}
	folder := r.String("front")
	entries, err := os.ReadDir(folder)
	if err != nil {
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

// frontFiles returns a file for each tree of the front, and the table of them. The table holds no name from the model.
func frontFiles(folder string, result *reduce.Result) ([]atomicfile.File, error) {
	var files []atomicfile.File
	table := bytes.NewBufferString("nodes,depth,value,low,high,normalized,fallback_states,file")
	hasList := !isPlain(result.Requirements)
	if hasList {
		table.WriteString(",missed_starts")
	}
	table.WriteString("\n")
	for _, p := range result.Front {
		name, e := fmt.Sprintf("tree-%04d.json", p.Tree.Size()), p.Certificate
		file, err := jsonFile(filepath.Join(folder, name), p.Tree)
		if err != nil {
			return nil, err
		}
		files = append(files, file)
		fmt.Fprintf(table, "%d,%d,%s,%s,%s,%s,%d,%s", p.Tree.Size(), p.Tree.Depth(),
			number(e.Value).exact(), number(e.Low).exact(), number(e.High).exact(), number(e.Normalized).exact(), e.FallbackStates, name)
		if hasList {
			fmt.Fprintf(table, ",%d", p.MissedStarts)
		}
		table.WriteString("\n")
	}
	return append(files, atomicfile.File{Path: filepath.Join(folder, frontTable), Content: table.Bytes()}), nil
}
