package reduce

import "dtshrink/internal/certify/requirement"

// Budget is the value that a tree may lose, from each start on its own. Its zero value
// is Normalized(0.01) or, where the random policy's value is infinite, Relative(0.01).
// Whatever the budget, a loss of one part in 10^9 is allowed.
type Budget requirement.BudgetHandle

func (b Budget) own() *requirement.Budget { return new(requirement.BudgetHandle(b).Budget()) }

// Normalized allows the loss of a share of the gap between the optimum and the random policy's value.
func Normalized(share float64) Budget {
	return Budget(requirement.Budget{Kind: requirement.Normalized, Loss: share}.Handle())
}

// Absolute allows a fixed loss.
func Absolute(loss float64) Budget {
	return Budget(requirement.Budget{Kind: requirement.Absolute, Loss: loss}.Handle())
}

// Relative allows the loss of a share of the optimum.
func Relative(share float64) Budget {
	return Budget(requirement.Budget{Kind: requirement.Relative, Loss: share}.Handle())
}

// ErrInfiniteGap says that a Normalized budget has no meaning for a model.
var ErrInfiniteGap = requirement.ErrInfiniteGap

// ErrTwoBudgets says that the main property has a threshold, which goes only with the zero Budget and Baseline.
var ErrTwoBudgets = requirement.ErrTwoBudgets
