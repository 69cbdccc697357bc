package reduce

import (
	"errors"
	"fmt"
	"math"

	"dtshrink/internal/problem"
	"dtshrink/internal/solve"
)

// Budget is the value that a tree may lose. Its zero value is Normalized(0.01)
// or, where the random policy's value is infinite, Relative(0.01). Whatever the
// budget, a loss of one part in 10^9 is allowed.
type Budget struct {
	kind budgetKind
	loss float64
}

type budgetKind int

const (
	byDefault budgetKind = iota
	normalized
	absolute
	relative
)

// Normalized allows the loss of a share of the gap between the optimum and the random policy's value.
func Normalized(share float64) Budget { return Budget{normalized, share} }

// Absolute allows a fixed loss.
func Absolute(loss float64) Budget { return Budget{absolute, loss} }

// Relative allows the loss of a share of the optimum.
func Relative(share float64) Budget { return Budget{relative, share} }

// ErrInfiniteGap says that a Normalized budget has no meaning for a model.
var ErrInfiniteGap = errors.New("the random policy's value is infinite, so --error has no meaning; use --abs-error or --rel-error")

func (b Budget) check() error {
	if !(b.loss >= 0) || math.IsInf(b.loss, 0) {
		return fmt.Errorf("the budget is %v, want a finite number from 0", b.loss)
	}
	return nil
}

// limit is a budget applied to a model, in the maximizing form.
type limit struct {
	threshold float64 // what the pessimistic bound of a tree must reach
	aim       float64 // what the search asks for: a little more, since its values are not proved
	ruledOut  float64 // a tree below this is proved to miss the budget, wherever in its bounds the baseline lies
	scale     float64 // a loss that matters
}

// baseline is the value that a budget is measured from.
type baseline struct {
	solve.Bounds
	name string
	sign float64
	span float64 // of the values that cancel in it; 0 where none do
}

const defaultShare = 0.01

// apply measures the budget from the optimistic bound of a baseline.
func (b Budget) apply(base baseline, r problem.Range, warn func(string)) (limit, error) {
	if math.IsInf(base.Value, 0) {
		if base.Value > 0 || base.Value == r.Optimum.Value {
			warn(base.name + " is infinite, so only an infinite value meets the budget")
		} else {
			warn(base.name + " is infinite, so every tree meets the budget")
		}
		return limit{base.Value, base.Value, base.Value, r.Scale()}, nil
	}
	if b.kind == byDefault {
		if b = Normalized(defaultShare); math.IsInf(r.Random.Value, 0) {
			warn("the random policy's value is infinite, so the budget is --rel-error 0.01")
			b = Relative(defaultShare)
		}
	}
	if b.kind == normalized && math.IsInf(r.Random.Value, 0) {
		return limit{}, ErrInfiniteGap
	}
	size, random := max(base.Low, -base.High, 0), r.Random
	allowed := b.allows(size, max(base.Low-random.High, random.Low-base.High, 0))
	most := b.allows(max(base.High, -base.Low), max(base.High-random.Low, random.High-base.Low))
	allowed, err := base.provable(allowed, warn)
	if err != nil {
		return limit{}, err
	}
	l := limit{threshold: base.High - allowed, scale: allowed}
	l.ruledOut = min(l.threshold, base.Low-most)
	l.aim = l.threshold + max(2e-4*allowed, min(0.05*allowed, 1e-10*size))
	if slack := r.Optimum.Value - l.threshold; slack > allowed && !math.IsInf(slack, 0) {
		l.scale = slack
	}
	if !(l.scale > 0) {
		l.scale = 1e-6 * r.Scale()
	}
	return l, nil
}

// allows returns the loss from a baseline of some size, with some gap to the random policy.
func (b Budget) allows(size, gap float64) float64 {
	loss := b.loss
	switch {
	case loss == 0:
	case b.kind == normalized:
		loss *= gap
	case b.kind == relative:
		loss *= size
	}
	return max(loss, problem.Tolerance*size)
}

// provable returns a loss that a tree as good as the baseline can be proved to keep
// within. The bounds of both must fit in it, which only a tiny budget fails to allow.
func (base baseline) provable(allowed float64, warn func(string)) (float64, error) {
	needed := 2 * (base.High - base.Low)
	if needed <= allowed {
		return allowed, nil
	}
	shown := base.Times(base.sign)
	known := fmt.Sprintf("%s is only known to lie from %v to %v", base.name, shown.Low, shown.High)
	if !(needed <= problem.Rough*(math.Abs(base.Value)+base.span)) {
		return 0, fmt.Errorf("%s, so no tree can be proved to lose at most %.3g; give a larger budget", known, allowed)
	}
	warn(fmt.Sprintf("%s, so the loss that can be proved is %.3g, not %.3g", known, needed, allowed))
	return needed, nil
}
