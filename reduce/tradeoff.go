package reduce

import (
	"context"
	"fmt"
	"slices"

	"dtshrink/internal/model/score"
	"dtshrink/internal/shrink/portfolio"
	"dtshrink/mdp"
	"dtshrink/tree"
)

// Point is the best tree of its size that a run met. It meets the kept properties, but need not meet the budget.
type Point struct {
	Tree *tree.Node
	// Value is the search's estimate, unless there is a Certificate. With several starts or models, it is as in Progress.
	Value       float64
	Certificate *mdp.Evaluation
	// MissedStarts comes with the Certificate. It counts the starts of all models from which the budget is not met.
	MissedStarts int
}

// unavoidable says in words what the prover has shown of every tree within MaxNodes.
func (r *reduction) unavoidable() string {
	switch {
	case !r.Strict:
		return "misses a kept property"
	case !r.shrinker.MDP.Scoring.Has(score.Kept):
		return "needs the fallback"
	}
	return "needs the fallback or misses a kept property"
}

// front lists the best tree of each size, and certifies each if that was asked for.
func (r *reduction) front(ctx context.Context, result *Result) ([]Point, error) {
	own := Point{result.Tree, r.shown(r.resultScore), &result.Evaluation, 0}
	for _, q := range result.Requirements {
		own.MissedStarts += q.Missed
	}
	if r.shrinker.Search == nil {
		return []Point{own}, nil
	}
	var points []Point
	sign, late := r.shown(1), 0
	add := func(p Point) {
		if len(points) == 0 || sign*p.Value > sign*points[len(points)-1].Value+1e-6*r.list.Scale() || p.Tree == own.Tree {
			points = append(points, p)
		}
	}
	placed := false
	for _, c := range r.shrinker.Search.Front() {
		size := int(c.Tree.Size)
		if !placed && size >= result.Tree.Size() {
			add(own)
			placed = true
		}
		if size == result.Tree.Size() || !c.Fits() {
			continue
		}
		p := Point{Tree: r.shrinker.Export(c.Tree), Value: sign * c.Value}
		if r.Front {
			outcomes, err := r.list.Certify(ctx, p.Tree)
			if portfolio.Ended(err) {
				late++
				continue
			} else if err != nil {
				return nil, err
			}
			p.Certificate = new(mdp.Evaluation(r.list.Evaluation(outcomes)))
			p.Value = r.shown(r.list.Score(outcomes).Value)
			fared := reports(r.list, outcomes)
			if slices.ContainsFunc(fared, func(q mdp.Requirement) bool { return q.Kept && q.Missed > 0 }) {
				continue
			}
			for _, q := range fared {
				p.MissedStarts += q.Missed
			}
		}
		add(p)
	}
	if !placed {
		add(own)
	}
	if late > 0 {
		r.Warn(fmt.Sprintf("the front leaves out %d trees that there was no time to certify", late))
	}
	return points, nil
}
