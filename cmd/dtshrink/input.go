package main

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"dtshrink/dtio"
	"dtshrink/internal/files"
	"dtshrink/internal/source"
	"dtshrink/mdp"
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
	case !slices.ContainsFunc(namesOf(goalFlags(), gameFlags()), r.IsSet):
		return modelFile, nil
	case format.IsModel():
		return modelFile, r.refuse("is for a controller with no model", namesOf(goalFlags(), gameFlags())...)
	default:
		kind = tableFile // the reader of tables says what is wrong with the file
	}
	why := fmt.Sprintf("needs a model, but %s is %s", path, cmp.Or(format, source.CSV))
	needsModel := func(ext string) bool { return ext == ".prism" || ext == ".drn" || ext == ".csv" && kind == treeFile }
	if out := r.targets.FirstThat(needsModel); out != "" {
		return kind, usagef("-o %s %s", out, why)
	}
	if kind == treeFile {
		err = r.refuse("needs the table of the controller, and not only a tree", namesOf(gameFlags())...)
	}
	if !r.IsSet("transitions") && !r.IsSet("target") {
		err = cmp.Or(err, r.refuse(why+"; a SCOTS controller also takes it with --transitions", "abs-error", "rel-error",
			"front"))
	}
	return kind, cmp.Or(err, r.refuse(why, append(namesOf(modelFlags(), requirementFlags()),
		"error", "baseline", "max-nodes", "strict", "method", "solver", "tests", "scheduler", "show-names", "input",
		"tree-only", "simulate", "confidence", "max-steps")...))
}

// modelPath returns the path of the model or the table, or else that of the tree.
func (r *run) modelPath() string {
	return cmp.Or(r.String("model"), r.String("table"), r.Args().First())
}

// noticeSwap rewords the error from reading a controller, if that and the model were given the wrong way round.
func (r *run) noticeSwap(path string, err error) error {
	if !errors.Is(err, dtio.ErrIsModel) {
		return err
	}
	if _, errOther := dtio.Read(r.modelPath()); errOther != nil {
		return err
	}
	return fmt.Errorf("%s is the model, and %s the controller; give the model first, then the tree", path, r.modelPath())
}

// readTree reads the tree that goes with a model.
func (r *run) readTree(path string) (*dtio.Controller, error) {
	c, err := r.read.Tree(r.bounded, path)
	return c, r.noticeSwap(path, err)
}

// load reads the controller, if there is one, and then the model, which takes longer.
func (r *run) load() (*files.Loaded, error) {
	o, err := r.modelOptions()
	if err != nil {
		return nil, err
	}
	path := r.Args().Get(1)
	c, err := r.read.Controller(r.bounded, path)
	if err != nil {
		return nil, r.noticeSwap(path, err)
	}
	return r.loadModel(o, path, c)
}

// loadModel builds the model for the controller from a path.
func (r *run) loadModel(o mdp.Options, path string, c *dtio.Controller) (*files.Loaded, error) {
	m, err := mdp.Load(r.bounded, r.modelPath(), o)
	if err != nil {
		return nil, err
	}
	if out := r.targets.First(".prism"); out != "" && !m.IsPRISM() {
		return nil, usagef("-o %s needs a model in the PRISM language; write a .drn file", out)
	}
	r.meter.explored(m.Size().States)
	r.meter.phase("solving")
	in, err := r.read.Bind(r.bounded, m, path, c)
	if err == nil && in.Policy != nil {
		r.meanings = new(in.Policy.Meanings())
	}
	return in, err
}

// loadTable reads the table, and the tree from a path if there is one.
func (r *run) loadTable(treePath string) (*dtio.Controller, error) {
	if err := r.read.ReadTable(r.bounded, r.modelPath()); err != nil {
		return nil, err
	}
	r.meter.explored(r.read.Table.States())
	return r.read.Tree(r.bounded, treePath)
}
