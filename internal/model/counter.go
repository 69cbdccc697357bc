package model

import (
	"fmt"
	"math"
	"slices"
)

// The names of a counter. Underscores are added if the model has the name.
const (
	StepName  = "_step"
	SpentName = "_spent"
)

// Counter is the last variable of an unfolded model. It counts from 0 the steps taken, or the reward spent.
type Counter struct {
	Name string
	// Reward is as in the Bound.
	Reward string
	// PerUnit is what the counter gains for a reward of 1.
	PerUnit int64
	// Top is the highest count. A counter that Stays keeps that value, which then stands for any higher one. With any
	// other counter, runs end at Top.
	Top   int32
	Stays bool

	// Base is the model with no counter, and BaseState gives its state for each unfolded one. A Markov chain has neither.
	Base      *Model
	BaseState []int32
}

// Agrees reports whether two counters have the same value on the same run, wherever a tree is asked.
func (c *Counter) Agrees(other *Counter) bool {
	return c.Reward == other.Reward && c.PerUnit == other.PerUnit && c.Stays == other.Stays &&
		(!c.Stays || c.Top == other.Top)
}

const (
	// finestUnit is the largest common denominator of the rewards that a counter takes.
	finestUnit = 1_000_000
	// wholeWithin is the relative rounding that a sum of rewards may have.
	wholeWithin = 1e-12
)

func nearestWhole(x float64) (float64, bool) {
	whole := math.Round(x)
	return whole, math.Abs(x-whole) <= wholeWithin*math.Abs(x)
}

// Refine returns the least multiple of perUnit in which a cost is a whole number, or 0 if that is too fine.
func Refine(perUnit int64, cost float64) int64 {
	if _, ok := nearestWhole(cost * float64(perUnit)); ok {
		return perUnit
	}
	if perUnit *= denominator(cost * float64(perUnit)); perUnit > finestUnit {
		return 0
	}
	return perUnit
}

// Uncountable returns the error for a cost that Refine has no unit for.
func (b *Bound) Uncountable(cost float64, files string) error {
	return b.Pos.Errorf("the reward %v in %s is no multiple of a unit that suits the others, "+
		"so it cannot be counted; round the rewards", cost, files)
}

// unitOfCosts returns the least Counter.PerUnit that suits every cost.
func (m *Model) unitOfCosts() (int64, error) {
	perUnit := int64(1)
	for cost := range m.allCosts {
		if perUnit = Refine(perUnit, cost); perUnit == 0 {
			return 0, m.Objective.Bound.Uncountable(cost, m.RewardFiles)
		}
	}
	return perUnit, nil
}

// NewCounter returns the counter for a bound, with a name that is none of the given ones.
func (b *Bound) NewCounter(names []string, perUnit int64) (*Counter, error) {
	c := &Counter{Name: StepName, Reward: b.Reward, PerUnit: perUnit, Stays: b.Lower}
	if b.Reward != "" {
		c.Name = SpentName
	}
	for slices.Contains(names, c.Name) {
		c.Name += "_"
	}
	limit, isWhole := nearestWhole(b.Limit * float64(c.PerUnit))
	switch {
	case !(b.Limit >= 0) || math.IsInf(b.Limit, 0):
		return nil, b.Pos.Errorf("the bound is %v, want a finite number from 0", b.Limit)
	case !isWhole && b.Reward == "":
		return nil, b.Pos.Errorf("the bound is %v, want a whole number of steps", b.Limit)
	case !isWhole:
		limit = math.Ceil(b.Limit * float64(c.PerUnit))
	case b.Strict == b.Lower: // <= and >
		limit++
	}
	// The limit is now the first count that breaks an upper bound, or that meets a lower one. Under a bound on steps,
	// runs end one count earlier, since the next step is sure to be one too many.
	if b.Reward == "" && !b.Lower {
		limit--
	}
	switch {
	case limit < 0 || limit == 0 && b.Reward != "" && !b.Lower:
		return nil, b.Pos.Errorf("no run is within a bound of less than 0")
	case limit >= math.MaxInt32:
		return nil, b.Pos.Errorf("the bound needs a counter up to %.0f, which does not fit 32 bits", limit)
	}
	c.Top = int32(limit)
	return c, nil
}

// denominator returns the least n ≤ finestUnit for which n·x is whole, or 0 if there is none. It goes through the
// convergents of the continued fraction of x.
func denominator(x float64) int64 {
	before, now := 0.0, 1.0
	for rest := x - math.Floor(x); now <= finestUnit && rest > 0; {
		term := math.Floor(1 / rest)
		rest = 1/rest - term
		before, now = now, term*now+before
		if _, ok := nearestWhole(x * now); ok && now <= finestUnit {
			return int64(now)
		}
	}
	return 0
}

// Extend returns the layout of some variables with the counter after them. They keep their places.
func (c *Counter) Extend(vars []Var) Layout {
	return NewLayout(append(slices.Clone(vars), Var{Name: c.Name, High: c.Top}))
}

// After returns the count after a step with a cost. Under a bound on steps, each costs 1.
func (c *Counter) After(count int32, cost float64) int32 {
	return int32(min(float64(count)+math.Round(cost*float64(c.PerUnit)), float64(c.Top)))
}

// Ends reports whether runs end in a state with a count, and whether they have reached the target. The counter may be
// nil.
func (c *Counter) Ends(v Verdict, count int32) (ends, reached bool) {
	switch {
	case c == nil:
		return !v.mayStay, v.isTarget
	case c.Stays:
		reached = v.isTarget && count == c.Top
		return reached || !v.mayStay, reached
	case count == c.Top && c.Reward != "": // more was spent than the bound allows
		return true, false
	}
	return !v.mayStay || count == c.Top, v.isTarget
}

// Horizon returns the number of steps within which every run stops, or 0 if the counter sets none.
func (c *Counter) Horizon() int {
	if c == nil || c.Reward != "" || c.Stays {
		return 0
	}
	return int(c.Top) + 1
}

// Describe says what is counted.
func (c *Counter) Describe() string {
	if c.Stays {
		return fmt.Sprintf("%s, up to %d", c.counted(), c.Top)
	}
	return c.counted()
}

func (c *Counter) counted() string {
	switch {
	case c.Reward == "":
		return "the steps taken"
	case c.PerUnit == 1:
		return "the reward " + c.Reward + " that was spent"
	}
	return fmt.Sprintf("the reward %s that was spent, in units of 1/%d", c.Reward, c.PerUnit)
}

// allCosts yields what any step may cost.
func (m *Model) allCosts(yield func(float64) bool) {
	for c := range int32(len(m.costs)) {
		branches := m.uneven[c]
		if branches == nil && !yield(m.costs[c]) {
			return
		}
		for _, b := range branches {
			if !yield(b.Reward) {
				return
			}
		}
	}
}
