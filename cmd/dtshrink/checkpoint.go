package main

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"

	"dtshrink/dtio"
	"dtshrink/internal/atomicfile"
	"dtshrink/internal/source"
	"dtshrink/mdp"
	"dtshrink/reduce"
	"dtshrink/tree"
)

// useCheckpoint has a run on a model keep its best tree in the file of --checkpoint, and go on from what that holds.
func (r *run) useCheckpoint(m *mdp.Model, job dtio.Job, o *reduce.Options) (err error) {
	o.Checkpoint, err = r.checkpoint(job, func(root *tree.Node) (err error) {
		if o.Resume, err = m.Bind(r.bounded, root, mdp.Names{}); err == nil {
			r.warnAll(o.Resume.Warnings())
		}
		return err
	})
	return err
}

// checkpoint returns the function that saves a tree for a job, or nil if there is no --checkpoint. If the file exists,
// it first gives its tree to resume.
func (r *run) checkpoint(own dtio.Job, resume func(*tree.Node) error) (save func(*tree.Node) error, err error) {
	path := r.String("checkpoint")
	if path == "" {
		return nil, nil
	}
	save = func(root *tree.Node) error {
		var content bytes.Buffer
		if err := dtio.WriteCheckpoint(&content, root, own); err != nil {
			return err
		}
		return atomicfile.Write(atomicfile.File{Path: path, Content: content.Bytes()})
	}
	earlier, err := dtio.ReadContext(r.bounded, path)
	if errors.Is(err, fs.ErrNotExist) {
		return save, nil
	}
	if err == nil && earlier.Tree == nil {
		err = errors.New("this is a scheduler, not a tree")
	} else if err == nil {
		err = resume(earlier.Tree)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot go on from the checkpoint %s: %w", path, err)
	}
	r.resumed = []inputFile{{path, hashOf(path)}}
	r.meter.print(fmt.Sprintf("dtshrink: going on from %s, which has %s\n",
		path, source.Count(earlier.Tree.Size(), "node")))
	if earlier.Job != nil && !earlier.Job.IsLike(own) {
		r.warn(fmt.Sprintf("the checkpoint %s was made for %s; this run is for %s, and will replace it",
			path, earlier.Job, own))
	}
	return save, nil
}
