package files

import (
	"context"
	"errors"
	"fmt"

	"dtshrink/check"
	"dtshrink/dtio"
	"dtshrink/internal/certify/problem"
	"dtshrink/internal/certify/verdict"
	"dtshrink/internal/model"
	"dtshrink/mdp"
)

// Export is a tree that is to be written with its model.
type Export struct {
	Path string
	*dtio.Controller
	Options check.Options
	// NeedsNames and NeedsValues say what the summary shows. The values are left out if the model is too large.
	NeedsNames, NeedsValues bool
}

// ForExport loads the model as the tree's record asks, and judges the tree. If all outputs are closed models that need
// no state, it writes those instead, and returns nothing.
func (r *Reader) ForExport(ctx context.Context, e Export) (in *Loaded, v *verdict.Verdict, _ error) {
	load := func(o check.Options) (err error) {
		if in, err = r.loadOrClose(ctx, e, o); in != nil {
			v, err = in.Evaluate(ctx, o)
		}
		return err
	}
	recorded, _, unfit := e.Options.WithRecord(ctx, r.Model, e.Job)
	if unfit == nil {
		unfit = load(recorded)
	}
	if unfit == nil || e.Job == nil || ctx.Err() != nil || model.IsTooLarge(unfit) ||
		!canReadAgain(r.Model, e.Options.Model) {
		return in, v, unfit
	}
	// The tree may have been made for another model, or for one that was edited since.
	if err := load(e.Options); err != nil {
		return nil, nil, err
	}
	r.Warn(fmt.Sprintf("the record of the tree does not fit this model, and is not used: %v", unfit))
	return in, v, nil
}

func (r *Reader) loadOrClose(ctx context.Context, e Export, o check.Options) (*Loaded, error) {
	onlyCloses := r.Targets.Outputs != nil && canReadAgain(r.Model, o.Model) && !e.NeedsNames &&
		r.Targets.FirstThat(func(ext string) bool { return ext != ".prism" }) == ""
	if onlyCloses && e.NeedsValues {
		if in, err := r.loadModel(ctx, o.Model, e.Path, e.Controller); !model.IsTooLarge(err) {
			return in, err
		}
	}
	if onlyCloses {
		switch text, warnings, err := mdp.ClosePRISM(ctx, r.Model, e.Tree, o.Names, o.Model); {
		case err == nil:
			r.Warn(warnings...)
			return nil, r.Targets.writeAll([]byte(text))
		case !errors.Is(err, mdp.ErrNeedsWhole) && !errors.Is(err, problem.ErrNotPRISM):
			return nil, fmt.Errorf("closing the model with %s: %w", e.Path, err)
		}
	}
	return r.loadModel(ctx, o.Model, e.Path, e.Controller)
}
