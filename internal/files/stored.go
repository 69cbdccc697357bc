package files

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"

	"dtshrink/check"
	"dtshrink/dtio"
	"dtshrink/internal/atomicfile"
	"dtshrink/internal/certify/verdict"
	"dtshrink/internal/source"
	"dtshrink/mdp"
	"dtshrink/output"
	"dtshrink/reduce"
	"dtshrink/table"
	"dtshrink/tree"
)

func withRecord(path string, root *tree.Node, job dtio.Job) (atomicfile.File, error) {
	var content bytes.Buffer
	err := dtio.WriteCheckpoint(&content, root, job)
	return atomicfile.File{Path: path, Content: content.Bytes()}, err
}

// Saver returns the function that writes the checkpoint of a job, or nil if there is to be none.
func (t Targets) Saver(job dtio.Job) func(*tree.Node) error {
	if t.Checkpoint == "" {
		return nil
	}
	return func(root *tree.Node) error {
		file, err := withRecord(t.Checkpoint, root, job)
		if err != nil {
			return err
		}
		return atomicfile.Write(file)
	}
}

// Checkpoint reads the tree that an earlier run left at a path, or returns nil if there is none. With a model, it also
// binds the tree.
func (r *Reader) Checkpoint(ctx context.Context, path string, own dtio.Job, m *mdp.Model) (*Loaded, error) {
	if path == "" {
		return nil, nil
	}
	c, err := dtio.ReadContext(ctx, path)
	earlier := &Loaded{Model: m, Controller: c}
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, nil
	case err == nil && c.Tree == nil:
		err = errors.New("this is a scheduler, not a tree")
	case err == nil && m != nil:
		if earlier.Policy, err = m.Bind(ctx, c.Tree, mdp.Names{}); err == nil {
			r.Warn(earlier.Policy.Warnings()...)
		}
	}
	if err != nil {
		return nil, fmt.Errorf("cannot go on from the checkpoint %s: %w", path, err)
	}
	if c.Job != nil && !c.Job.IsLike(own) {
		r.Warn(fmt.Sprintf("the checkpoint %s was made for %s; this run is for %s, and will replace it", path, c.Job, own))
	}
	return earlier, nil
}

// FrontTable is the name of the table in the folder of a front.
const FrontTable = "front.csv"

var frontTree = regexp.MustCompile(`(?i)^tree-\d{4,}\.json$`)

// PrepareFront makes the folder for a front, and finds what would keep its files from being written.
func (t Targets) PrepareFront(folder string) error {
	errMaking := os.MkdirAll(folder, 0o777)
	entries, err := os.ReadDir(folder)
	if err = cmp.Or(errMaking, err); err != nil {
		return source.Fault(folder, err)
	}
	for _, path := range t.named() {
		if frontTree.MatchString(filepath.Base(path)) && sameFile(filepath.Dir(path), folder) {
			return Usagef("--front may write %s too; choose another name", path)
		}
	}
	paths := []string{filepath.Join(folder, FrontTable)}
	for _, entry := range entries {
		if frontTree.MatchString(entry.Name()) {
			paths = append(paths, filepath.Join(folder, entry.Name()))
		}
	}
	return t.checkWritable(paths)
}

// Front returns a file for each tree of a front, and the table of them.
func Front(folder string, result *reduce.Result, m *mdp.Model, asked check.Options) (all []atomicfile.File, err error) {
	asked.Budget, asked.Baseline = nil, reduce.Optimum
	for _, p := range result.Front {
		asked.MaxNodes = new(p.Tree.Size())
		job := check.Record(m, asked, result.Requirements)
		file, err := withRecord(filepath.Join(folder, output.FrontName(p)), p.Tree, job)
		if err != nil {
			return nil, err
		}
		all = append(all, file)
	}
	table := output.FrontCSV(result, verdict.In(result).Model.Solved.Optimum.Value)
	return append(all, atomicfile.File{Path: filepath.Join(folder, FrontTable), Content: table}), nil
}

// TableFront is Front for a result with no model. It returns nothing if the result has no front.
func TableFront(folder string, result *reduce.TableResult, t *table.Table, o reduce.TableOptions) (
	all []atomicfile.File, _ error,
) {
	front := verdict.In(result).Front
	if front == nil {
		return nil, nil
	}
	for _, v := range front {
		o.Budget = reduce.Budget(v.Asked.Budget.Handle())
		job, errJob := check.RecordFor(t, o)
		file, err := withRecord(filepath.Join(folder, output.FrontName(reduce.Point{Tree: v.Tree})), v.Tree, job)
		if err := cmp.Or(errJob, err); err != nil {
			return nil, err
		}
		all = append(all, file)
	}
	exact := func(x float64) string { return source.Figure(x).Exact() }
	table := "nodes,depth,budget,worst_error,file\n"
	if front[0].Table.Game != nil {
		table = "nodes,depth,budget,steps,worst_ratio,file\n"
	}
	for i, v := range front {
		var figures string
		if g := v.Table.Game; g != nil {
			figures = exact(g.Most) + "," + exact(g.WorstRatio)
		} else {
			figures = exact(*v.Table.WorstError)
		}
		table += fmt.Sprintf("%d,%d,%s,%s,%s\n", v.Tree.Size(), v.Tree.Depth(), exact(v.Asked.Budget.Loss), figures,
			filepath.Base(all[i].Path))
	}
	return append(all, atomicfile.File{Path: filepath.Join(folder, FrontTable), Content: []byte(table)}), nil
}
