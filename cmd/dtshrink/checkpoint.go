package main

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strings"

	"dtshrink/dtio"
	"dtshrink/internal/atomicfile"
	"dtshrink/internal/model/expr"
	"dtshrink/internal/source"
	"dtshrink/mdp"
	"dtshrink/reduce"
	"dtshrink/tree"
)

// job is what a checkpoint was made for. It stands in the root of the tree, and older checkpoints have none.
type job struct {
	Property  string `json:"property"`
	Constants string `json:"constants"`
	Budget    string `json:"budget"` // the flags that say which trees will do
}

func (j job) String() string {
	return strings.Join(strings.Fields(j.Property+" "+j.Constants+" "+j.Budget), " ")
}

// isLike compares two jobs, but for the spaces in their properties.
func (j job) isLike(other job) bool {
	compact := func(j job) string { return strings.ReplaceAll(j.String(), " ", "") }
	return compact(j) == compact(other)
}

func (r *run) job(m *mdp.Model) job {
	var flags []string
	options, _ := modelOptions(r.Context) // the model was loaded with them
	switch {
	case r.IsSet("max-nodes"):
		flags = append(flags, fmt.Sprint("--max-nodes ", r.Int("max-nodes")))
	case r.IsSet("abs-error"):
		flags = append(flags, fmt.Sprint("--abs-error ", r.Float64("abs-error")))
	case r.IsSet("rel-error"):
		flags = append(flags, fmt.Sprint("--rel-error ", r.Float64("rel-error")))
	default:
		flags = append(flags, fmt.Sprint("--error ", r.Float64("error")))
	}
	if r.String("baseline") == "input" {
		flags = append(flags, "--baseline input")
	}
	if r.Bool("strict") {
		flags = append(flags, "--strict")
	}
	for _, flag := range []string{"from", "keep", "also"} {
		for _, text := range slices.Sorted(slices.Values(r.StringSlice(flag))) {
			flags = append(flags, "--"+flag+" "+quoted(text))
		}
	}
	for _, flag := range []string{"ignore", "tests"} {
		if names := items(r.Context, flag); names != nil {
			slices.Sort(names)
			flags = append(flags, "--"+flag+" "+strings.Join(names, ","))
		}
	}
	if len(options.Keep) > 0 {
		flags = append(flags, fmt.Sprint("--keep-error ", r.Float64("keep-error")))
	}
	return job{m.Objective().Property, expr.Settings(options.Constants), strings.Join(flags, " ")}
}

func writeCheckpoint(path string, root *tree.Node, j job) error {
	file, err := jsonFile(path, root)
	if err != nil {
		return err
	}
	stamp, err := json.Marshal(j)
	if err != nil {
		return err
	}
	members := bytes.TrimSuffix(file.Content, []byte("}\n"))
	file.Content = fmt.Appendf(members, ", \"dtshrink_job\": %s}\n", stamp)
	return atomicfile.Write(file)
}

// readJob returns the job of a checkpoint, or nil if it has none.
func readJob(ctx context.Context, path string) *job {
	var root struct {
		Job *job `json:"dtshrink_job"`
	}
	if text, err := source.ReadFile(ctx, path); err != nil || json.Unmarshal(text, &root) != nil {
		return nil // it was read as a tree, so it is one in another format
	}
	return root.Job
}

// useCheckpoint makes a run go on from the checkpoint, if there is one, and keep it up to date.
func (r *run) useCheckpoint(m *mdp.Model, o *reduce.Options) error {
	path := r.String("checkpoint")
	if path == "" {
		return nil
	}
	own := r.job(m)
	o.Checkpoint = func(root *tree.Node) error { return writeCheckpoint(path, root, own) }
	root, err := dtio.ReadTree(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	if err == nil {
		o.Resume, err = m.Bind(r.bounded, root, mdp.Names{})
	}
	if err != nil {
		return fmt.Errorf("cannot go on from the checkpoint %s: %w", path, err)
	}
	r.resumed = []inputFile{{path, hashOf(path)}}
	r.meter.print(fmt.Sprintf("dtshrink: going on from %s, which has %s\n", path, count(root.Size(), "node")))
	r.warnAll(o.Resume.Warnings())
	if earlier := readJob(r.bounded, path); earlier != nil && !earlier.isLike(own) {
		r.warn(fmt.Sprintf("the checkpoint %s was made for %s; this run is for %s, and will replace it", path, earlier, own))
	}
	return nil
}
