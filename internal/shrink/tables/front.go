package tables

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"dtshrink/internal/certify/allowed"
	"dtshrink/internal/certify/requirement"
	"dtshrink/internal/certify/verdict"
	"dtshrink/internal/model/tabular"
	"dtshrink/internal/shrink/portfolio"
	"dtshrink/internal/source"
	"dtshrink/tree"
)

// frontFactors are the budgets of a front, as multiples of the one that was asked for.
var frontFactors = []float64{0, 0.25, 0.5, 1, 2, 4}

// frontBudgets returns the rising losses of a front, among which is the one that was asked for.
func frontBudgets(asked verdict.Asked, rows *tabular.Table) (losses []float64) {
	scale := asked.Budget.Loss
	if asked.Rule != allowed.Reach && scale == 0 {
		scale = usualError(rows)
	} else if asked.Rule == allowed.Reach {
		losses = append(losses, math.Inf(1))
		// Neither 0 nor infinity has multiples, so a game then takes those of a usual budget.
		const usualSteps = 4
		if scale == 0 || math.IsInf(scale, 1) {
			if scale = usualSteps; asked.Steps().IsShare {
				scale = verdict.DefaultSlower
			}
		}
	}
	for _, factor := range frontFactors {
		losses = append(losses, min(factor*scale, max(scale, math.MaxFloat64)))
	}
	return slices.Compact(slices.Sorted(slices.Values(losses)))
}

// usualError returns a round number at about the scale of the errors in a table: a quarter of the mean gap from the
// best value to the worst, or else a twentieth of the largest norm.
func usualError(rows *tabular.Table) (scale float64) {
	const ofGap, ofNorm, roughly = 0.25, 0.05, 0.5
	for s := int32(0); rows.Values != nil && int(s) < rows.States(); s++ {
		best := rows.Best(s)
		worst := best
		for _, action := range rows.Sets[rows.Set[s]] {
			worst = min(worst, rows.Values[action][s])
		}
		scale += (ofGap*best - ofGap*worst) / float64(rows.States())
	}
	for i := 0; rows.Values == nil && i < len(rows.Actions); i++ {
		scale = max(scale, ofNorm*rows.Actions[i].Norm())
	}
	return source.Shortest(scale, roughly*scale)
}

// ShrinkWithFront is Shrink for a range of budgets, of which the one that was asked for gets half of the time. Its
// verdict has each tree that is smaller than those of all tighter budgets. Each search goes on from the tree before.
func ShrinkWithFront(ctx context.Context, t *allowed.Handle, input *tree.Node, o Options) (result *Result, _ error) {
	if o.Budget == nil {
		return nil, errors.New("a front needs a budget, such as reduce.Absolute")
	}
	var front []*verdict.Verdict
	timer, losses := portfolio.Start(o.Timeout), frontBudgets(o.Asked, t.Table())
	var last *tree.Node
	for i, loss := range losses {
		own, isAsked := o, loss == o.Budget.Loss
		own.Budget = &requirement.Budget{Kind: o.Budget.Kind, Loss: loss}
		share, sharesLeft := 1, len(losses)-i
		if result == nil {
			sharesLeft += len(losses) - 2
		}
		if isAsked {
			share = max(len(losses)-1, 1)
		} else {
			own.Checkpoint, own.Warn, own.Resume = nil, nil, nil
		}
		if own.Resume == nil || last != nil && last.Size() < own.Resume.Size() {
			own.Resume = last
		}
		if timer.Timed() {
			own.Timeout = max(timer.Left()*time.Duration(share)/time.Duration(max(sharesLeft, share)), time.Nanosecond)
		}
		found, err := Shrink(ctx, t, input, own)
		if isAsked && portfolio.Ended(err) && last != nil { // a tree for a tighter budget meets this one too
			found = &Result{Tree: last, States: t.Table().States(), Status: portfolio.StatusOf(ctx, err)}
			found.Verdict, err = verdict.OfTable(context.WithoutCancel(ctx), t, last, own.Asked)
		}
		switch isMissing := portfolio.Ended(err) || errors.Is(err, ErrConflict); {
		case isMissing && !isAsked:
			if o.Warn != nil {
				o.Warn(fmt.Sprintf("the front has no tree for the budget %v", source.Figure(loss)))
			}
			continue
		case err != nil:
			return nil, err
		case isAsked:
			result = found
		}
		if last == nil || found.Tree.Size() < last.Size() {
			last, front = found.Tree, append(front, found.Verdict)
		}
	}
	result.Verdict.Front = front
	return result, nil
}
