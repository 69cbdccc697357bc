package requirement

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"

	"dtshrink/internal/certify/problem"
	"dtshrink/internal/model"
	"dtshrink/internal/model/solve"
	"dtshrink/internal/source"
)

// Budget is the loss that a tree may have against a baseline. It is the internal form of reduce.Budget.
type Budget struct {
	Kind BudgetKind
	Loss float64
}

// jsonBudget is a budget in JSON, which has no number for the infinite loss that a game may allow.
type jsonBudget struct {
	Kind BudgetKind    `json:"kind,omitempty"`
	Loss source.Figure `json:"loss"`
}

// MarshalJSON implements json.Marshaler.
func (b Budget) MarshalJSON() ([]byte, error) {
	return json.Marshal(jsonBudget{b.Kind, source.Figure(b.Loss)})
}

// UnmarshalJSON implements json.Unmarshaler.
func (b *Budget) UnmarshalJSON(text []byte) error {
	var own jsonBudget
	err := json.Unmarshal(text, &own)
	b.Kind, b.Loss = own.Kind, float64(own.Loss)
	return err
}

// BudgetHandle is the underlying type of reduce.Budget.
type BudgetHandle struct{ own Budget }

// Handle wraps a budget.
func (b Budget) Handle() BudgetHandle { return BudgetHandle{b} }

// Budget unwraps the handle.
func (h BudgetHandle) Budget() Budget { return h.own }

// BudgetKind is what a loss is measured in.
type BudgetKind string

// The kinds of budget.
const (
	ByDefault  BudgetKind = ""
	Normalized BudgetKind = "normalized"
	Absolute   BudgetKind = "absolute"
	Relative   BudgetKind = "relative"
)

// ErrInfiniteGap says that a Normalized budget has no meaning for a model.
var ErrInfiniteGap = errors.New("the random policy's value is infinite, so reduce.Normalized has no meaning; " +
	"use reduce.Absolute or reduce.Relative")

// Check returns an error if the loss is out of range.
func (b Budget) Check() error {
	if !(b.Loss >= 0) || math.IsInf(b.Loss, 0) {
		return fmt.Errorf("the budget is %v, want a finite number from 0", b.Loss)
	}
	return nil
}

// limit is what a budget or a threshold asks of one start. A value with the bounds Low and High meets it if Low ≥
// least and High ≥ stated.
type limit struct {
	stated   float64 // the worst value allowed
	least    float64 // what Low must reach; below stated only by the tolerance of a threshold
	aim      float64 // a little above least: what the search asks for, since its values are not proved
	ruledOut float64 // a tree below this is proved to miss the limit, wherever in its bounds the baseline lies
	scale    float64 // the unit of loss for the search: about the optimum minus stated
}

func (l limit) isMet(value solve.Bounds) bool { return value.Low >= l.least && value.High >= l.stated }

// The aim lies above the limit by max(aimShare·allowed, min(mostAimShare·allowed, aimRounding·|value|)), where
// allowed is the loss that the budget allows. These are margins for the search's rounding, and no part of the
// certificate.
const (
	aimShare     = 2e-4
	aimRounding  = 1e-10
	mostAimShare = 0.05
	tieRounding  = 1e-12 // how far below a threshold ≥ t the aim lies, relative to t
	// noSlackScale is the unit of loss where none is allowed, as a share of the gap between the optimum and random play.
	noSlackScale = 1e-6
)

// noLimit is for a value that is only to be as good as it can. The aim is the optimum.
func noLimit(r problem.Range) limit {
	never := math.Inf(-1)
	return limit{stated: never, least: never, aim: r.Optimum.Value, ruledOut: never, scale: r.Scale()}
}

// statedLimit returns the limit for the threshold t of a property.
//
// For ≥ t, a value is accepted if High ≥ t and Low ≥ t − 1e-9·|t|. For > t, Low > t is required. For P>0 and P<1,
// High > t is enough, and P>=1 and P<=0 get no tolerance, because a probability of exactly 0 or 1 gets exact bounds
// from the graph.
func statedLimit(o model.Objective, r problem.Range) limit {
	if o.Threshold.IsVacuous {
		never := math.Inf(-1)
		return limit{stated: never, least: never, aim: never, ruledOut: never, scale: r.Scale()}
	}
	t := o.Sign()*o.Threshold.Value + 0
	size := math.Abs(t)
	l := limit{stated: t, least: t - problem.Tolerance*size, aim: t - tieRounding*size}
	switch {
	case o.Threshold.Strict:
		l.stated = math.Nextafter(t, math.Inf(1))
		l.least = l.stated
		l.aim = l.stated + aimRounding*size
		if o.IsProbability() && t == min(0, o.Sign()) { // P>0 and P<1
			l.least = t
		}
	case o.IsProbability() && size == 1:
		l.least = t
	}
	l.ruledOut = l.least
	if l.scale = r.Optimum.Value - t; !(l.scale > problem.Tolerance*size) || math.IsInf(l.scale, 0) {
		l.scale = noSlackScale * r.Scale()
	}
	return l
}

// doubt is a kind of warning about a budget.
type doubt int

const (
	infiniteBaseline doubt = iota
	infiniteRandom
	wideBounds
)

// baseline is the value that a budget is measured from.
type baseline struct {
	solve.Bounds
	name   string
	sign   float64
	span   float64 // the size of the terms that cancel in the value, or 0
	asItIs bool    // the budget stands even if it is too small to be proved
}

// DefaultShare is the loss of the default budget.
const DefaultShare = 0.01

// Under returns the budget that applies where random play has a value. The default is Normalized if that is finite.
func (b Budget) Under(random float64) Budget {
	switch {
	case b.Kind != ByDefault:
		return b
	case math.IsInf(random, 0):
		return Budget{Relative, DefaultShare}
	}
	return Budget{Normalized, DefaultShare}
}

// apply returns the limit that the budget sets for one start. Every doubt counts against the tree: the threshold is
// the baseline's upper bound minus the least loss that the bounds allow. A tree is ruled out only below the
// baseline's lower bound minus the most loss that they allow.
func (b Budget) apply(base baseline, r problem.Range, warn func(doubt, string)) (limit, error) {
	if x := base.Value; math.IsInf(x, 0) {
		if x > 0 || x == r.Optimum.Value {
			warn(infiniteBaseline, base.name+" is infinite, so only an infinite value meets the budget")
		} else {
			warn(infiniteBaseline, base.name+" is infinite, so every tree meets the budget")
		}
		return limit{stated: x, least: x, aim: x, ruledOut: x, scale: r.Scale()}, nil
	}
	if b.Kind == ByDefault && math.IsInf(r.Random.Value, 0) {
		warn(infiniteRandom, fmt.Sprint("the random policy's value is infinite, so the budget is reduce.Relative ",
			DefaultShare))
	}
	b = b.Under(r.Random.Value)
	if b.Kind == Normalized && math.IsInf(r.Random.Value, 0) {
		return limit{}, ErrInfiniteGap
	}
	size, random := max(base.Low, -base.High, 0), r.Random
	allowed := b.allows(size, max(base.Low-random.High, random.Low-base.High, 0))
	most := b.allows(max(base.High, -base.Low), max(base.High-random.Low, random.High-base.Low))
	allowed, err := base.provable(allowed, warn)
	if err != nil {
		return limit{}, err
	}
	threshold := base.High - allowed
	l := limit{stated: threshold, least: threshold, ruledOut: min(threshold, base.Low-most), scale: allowed}
	l.aim = threshold + max(aimShare*allowed, min(mostAimShare*allowed, aimRounding*size))
	if slack := r.Optimum.Value - threshold; slack > allowed && !math.IsInf(slack, 0) {
		l.scale = slack
	}
	if !(l.scale > 0) {
		l.scale = noSlackScale * r.Scale()
	}
	return l, nil
}

// allows returns the loss that the budget allows, given |baseline| and |baseline − random|. It is at least
// 1e-9·|baseline|.
func (b Budget) allows(size, gap float64) float64 {
	loss := b.Loss
	switch {
	case loss == 0:
	case b.Kind == Normalized:
		loss *= gap
	case b.Kind == Relative:
		loss *= size
	}
	return max(loss, problem.Tolerance*size)
}

// provable returns the allowed loss, or a larger one if even a tree as good as the baseline could not be proved to
// keep within it. Only a tiny budget has that fault. The loss that is proved runs from the baseline's High down to
// the tree's Low. Taking the tree's Low to lie up to three times as far below its value as the baseline's does, that
// needs High − Low + 2·(Value − Low).
func (base baseline) provable(allowed float64, warn func(doubt, string)) (float64, error) {
	needed := base.High - base.Low + 2*(base.Value-base.Low)
	if needed <= allowed || base.asItIs {
		return allowed, nil
	}
	shown := base.Times(base.sign)
	known := fmt.Sprintf("%s is only known to lie from %v to %v", base.name, shown.Low, shown.High)
	if !(needed <= problem.Rough*(math.Abs(base.Value)+base.span)) {
		return 0, fmt.Errorf("%s, so no tree can be proved to lose at most %.3g; give a larger budget", known, allowed)
	}
	warn(wideBounds, fmt.Sprintf("%s, so the loss that can be proved is %.3g, not %.3g", known, needed, allowed))
	return needed, nil
}
