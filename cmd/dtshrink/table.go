package main

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"time"

	"github.com/urfave/cli/v2"

	"dtshrink/check"
	"dtshrink/dtio"
	"dtshrink/internal/model/grid"
	"dtshrink/internal/source"
	"dtshrink/mdp"
	"dtshrink/output"
	"dtshrink/reduce"
	"dtshrink/synth"
	"dtshrink/table"
	"dtshrink/tree"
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
	var format source.Format
	if err := r.unlessStuck(func() (err error) {
		format, err = r.peek(path)
		return err
	}); err != nil {
		return modelFile, err
	}
	hasTableName := slices.Contains([]string{".csv", ".tsv", ".scs"}, extension(source.Unpacked(path)))
	switch {
	case format.IsTable() || hasTableName && (format == source.Unknown || format == source.Transitions):
		kind = tableFile
	case format.IsTree() && r.NArg() == 1 && r.Command.Name == "reduce":
		kind = treeFile
	case !r.IsSet("determinize") && !r.IsSet("prefer"):
		return modelFile, nil
	case format.IsModel():
		return modelFile, usagef("--determinize and --prefer are for a table or a tree alone, not for a model")
	default:
		kind = tableFile // the reader of tables says what is wrong with the file
	}
	needModel := []string{"baseline", "max-nodes", "strict", "front", "method", "solver",
		"tests", "scheduler", "show-names", "input"}
	for _, flag := range slices.Concat(modelFlags(), budgetFlags(), requirementFlags()) {
		needModel = append(needModel, flag.Names()[0])
	}
	needModel = append(needModel, "tree-only", "simulate", "confidence", "max-steps")
	if i := slices.IndexFunc(needModel, r.IsSet); i >= 0 {
		return kind, usagef("--%s needs a model, but %s is %s", needModel[i], path, cmp.Or(format, source.CSV))
	}
	for _, out := range r.StringSlice("output") {
		if ext := extension(out); ext == ".prism" || ext == ".drn" || ext == ".csv" && kind == treeFile {
			return kind, usagef("-o %s needs a model, but %s is %s", out, path, cmp.Or(format, source.CSV))
		}
	}
	return kind, nil
}

// peekBytes is enough of a compressed file to tell its format.
const peekBytes = 1 << 20

// peek returns the format of a file, and leaves it to be read. A fault is left for its reader to report too.
func (r *run) peek(path string) (source.Format, error) {
	var f *source.File
	if source.IsRegular(path) {
		f, _ = source.Open(r.bounded, path)
	} else if path == "-" {
		head, err := io.ReadAll(io.LimitReader(os.Stdin, peekBytes))
		again, feed, errPipe := os.Pipe()
		if err := cmp.Or(err, errPipe); err != nil {
			return source.Unknown, source.Fault(source.StdinName, err)
		}
		go func(rest *os.File) {
			_, _ = io.Copy(feed, io.MultiReader(bytes.NewReader(head), rest))
			_ = feed.Close()
		}(os.Stdin)
		os.Stdin = again
		f, _ = source.New(r.bounded, path, bytes.NewReader(head))
	}
	if f == nil {
		return source.Unknown, nil
	}
	defer f.Close()
	return f.Format(), nil
}

// loadWithoutModel reads the table, into r.table, and the tree. Either may be missing.
func (r *run) loadWithoutModel(kind fileKind) (c *dtio.Controller, names mdp.Names, err error) {
	if kind == tableFile {
		return r.loadTableAndTree(r.Args().First(), r.Args().Get(1))
	}
	return r.loadTableAndTree("", r.Args().First())
}

func (r *run) loadTableAndTree(tablePath, treePath string) (c *dtio.Controller, names mdp.Names, err error) {
	if names, err = r.names(); err != nil {
		return nil, names, err
	}
	if tablePath != "" {
		o := table.ReadOptions{Outputs: commaList(r.String("outputs")), Ignore: items(r.Context, "ignore"), Names: names}
		if r.table, err = table.Read(r.bounded, tablePath, o); err != nil {
			return nil, names, err
		}
		r.warnAll(r.table.Warnings())
		r.meter.explored(r.table.States())
	} else if r.IsSet("outputs") {
		return nil, names, usagef("--outputs needs a table, but %s is a tree", treePath)
	}
	if treePath == "" {
		return new(dtio.Controller), names, nil
	}
	if c, err = r.readController(treePath); err != nil {
		return nil, names, err
	}
	if c.Tree == nil {
		return nil, names, fmt.Errorf("%s: this is no tree; give one table, and then a tree", treePath)
	}
	return c, names, nil
}

func tableGoal(c *cli.Context) (reduce.Goal, error) {
	if c.IsSet("prefer") {
		return choose(c, "prefer", []string{"minnorm", "maxnorm"}, reduce.MinNorm, reduce.MaxNorm)
	}
	if c.Bool("determinize") {
		return reduce.Determinize, nil
	}
	return reduce.KeepSets, nil
}

func (r *run) reduceWithoutModel(kind fileKind) (err error) {
	o := reduce.TableOptions{Ignore: items(r.Context, "ignore"), Seed: r.Uint64("seed"), Jobs: r.Int("jobs"), Warn: r.warn}
	if o.Goal, err = tableGoal(r.Context); err == nil && r.IsSet("checkpoint") {
		err = checkWritable(r.Context, r.String("checkpoint"))
	}
	if err != nil {
		return err
	}
	var input *dtio.Controller
	if err := r.unlessStuck(func() (err error) {
		input, o.Names, err = r.loadWithoutModel(kind)
		return err
	}); err != nil {
		return err
	}
	job := check.RecordOfTable(o)
	o.Checkpoint, err = r.checkpoint(job, func(root *tree.Node) error {
		o.Resume = root
		return nil
	})
	if err != nil {
		return err
	}
	r.meter.phase("searching")
	var toBest time.Duration
	o.Timeout, o.Progress = r.timeLeft(), func(nodes int) {
		toBest = time.Since(r.started)
		r.meter.found(reduce.Progress{Nodes: nodes, Value: math.NaN()})
	}
	result, err := reduce.Table(r.Context.Context, r.table, input.Tree, o)
	if err != nil {
		return err
	}
	s := r.summarizeTable(result, input.Tree, o.Goal)
	s.SecondsToBest = seconds(cmp.Or(toBest, time.Since(r.started)))
	t := &output.Tree{Root: result.Tree, Table: r.table, Before: input.Tree, Vars: o.Names.Vars, Job: &job,
		TableReduction: result}
	return r.deliver(t, nil, s)
}

const atCentres = "a test that is not a bound on one variable is checked at the centre of each cell, not in all of it"

// sayCentres says if the device that runs a tree must round a point to the centre of its cell.
func (s *summary) sayCentres(root *tree.Node) {
	if grid.Matters(root) {
		s.say("cells", "a test that is not a bound on one variable reads the centre of the point's cell; "+
			"generated code sees to that")
	}
}

func (r *run) summarizeTable(result *reduce.TableResult, input *tree.Node, goal reduce.Goal) *summary {
	s, where := &summary{States: &result.States, LowerBound: &result.LowerBound}, "at every point"
	if r.table != nil {
		s.addTable(r.table)
		s.say("unlisted", "a state that the table does not list may get any action")
		where = "in every state of the table"
	}
	s.sayCentres(result.Tree)
	has := "exactly the allowed actions"
	if goal != reduce.KeepSets {
		has = "an allowed action"
		s.say("one action", "this keeps what holds for every allowed choice, such as safety, but may lose progress")
	}
	size := source.Count(result.Tree.Size(), "node")
	if input != nil {
		s.InputNodes, s.InputDepth = new(input.Size()), new(input.Depth())
	}
	if input != nil && input.Size() > result.Tree.Size() {
		size += fmt.Sprintf(", down from %d,", input.Size())
	}
	s.addTree(result.Tree)
	remark := ""
	if result.Status == synth.Optimal {
		remark = "; no smaller tree plays the controller"
	} else if result.LowerBound > 0 {
		remark = "; any such tree has at least " + source.Count(result.LowerBound, "node")
	}
	s.addStatus(result.Status, r.started, remark)
	s.conclude("a tree of %s that is checked to have %s %s", size, has, where)
	return s
}

func (s *summary) addTable(t *table.Table) {
	s.States = new(t.States())
	s.say("table", "%s, %s, %s", source.Count(t.States(), "state"), source.Count(len(t.Vars()), "column"),
		source.Count(len(t.Actions()), "action"))
}
