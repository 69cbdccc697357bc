package main

import (
	"cmp"
	"fmt"
	"slices"

	"dtshrink/internal/files"
	"dtshrink/internal/source"
)

// fileKind is what the first file of a command holds.
type fileKind int

const (
	modelFile fileKind = iota // or anything else, which the reader of models will name
	tableFile
	treeFile // with no other file
)

// firstFile tells what the first file holds, and refuses the flags that do not go with that.
func (r *run) firstFile() (kind fileKind, err error) {
	path := r.Args().First()
	format := source.Peek(r.bounded, path)
	hasTableName := slices.Contains([]string{".csv", ".tsv", ".scs"}, files.Extension(source.Unpacked(path)))
	switch {
	case format.IsTable() || hasTableName && (format == source.Unknown || format == source.Transitions):
		kind = tableFile
	case format.IsTree() && r.NArg() == 1 && r.Command.Name == "reduce":
		kind = treeFile
	case !slices.ContainsFunc(namesOf(goalFlags(), tableFlags()), r.IsSet):
		return modelFile, nil
	case format.IsModel():
		return modelFile, r.refuse("is for a controller with no model", namesOf(goalFlags(), tableFlags())...)
	default:
		kind = tableFile // the reader of tables says what is wrong with the file
	}
	why := fmt.Sprintf("needs a model, but %s is %s", path, cmp.Or(format, source.CSV))
	needsModel := func(ext string) bool { return ext == ".prism" || ext == ".drn" || ext == ".csv" && kind == treeFile }
	if out := r.targets.FirstThat(needsModel); out != "" {
		return kind, usagef("-o %s %s", out, why)
	}
	if kind == treeFile {
		err = r.refuse("needs a model or the table of the controller, and not only a tree",
			append(namesOf(tableFlags()), "abs-error", "rel-error", "front")...)
	}
	return kind, cmp.Or(err, r.refuse(why, append(namesOf(modelFlags(), requirementFlags()),
		"error", "baseline", "max-nodes", "strict", "method", "solver", "scheduler", "show-names", "input",
		"tree-only", "simulate", "confidence", "max-steps")...))
}

// load reads the controller, if there is one, and then the model, which takes longer.
func (r *run) load() (*files.Loaded, error) {
	o, err := r.modelOptions()
	if err != nil {
		return nil, err
	}
	return r.read.Load(r.bounded, o, r.Args().Get(1))
}
