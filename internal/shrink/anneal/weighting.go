package anneal

import (
	"math"

	"dtshrink/internal/model/score"
	"dtshrink/internal/shrink/compressed"
)

// weighting turns the values of all starts into one loss and one penalty, which annealing can lower.
//
// The loss is the mean of the starts' losses, with the weights share·multiplier. The multiplier of a start rises
// while the start misses its limit and falls while it does not, as a Lagrange multiplier would. In a mean, many
// starts with slack outvote one that has none, so a missed start also pays a penalty that grows with its multiplier,
// as in the breakout method (Morris, 1993). With only one start the weight is 1, there is no penalty, and the node
// price does the rest.
type weighting struct {
	goal   *Options
	starts [][]start // by part
	count  int
	total  float64 // of all weights
	// penaltyWeight is the energy that one unit of penalties is worth.
	penaltyWeight float64
	// seeksValue says that the scored starts are to be as good as they can, and have no level to meet.
	seeksValue bool
	worst      float64 // the largest loss of a scored start under the last tree, in its units
	work       int
}

// start is how one start fares under the tree that was evaluated last, and how much the start counts.
type start struct {
	role       score.Role
	unit       float64
	needs      float64 // the value below which it is missed
	share      float64 // 1 over the number of starts in its part
	multiplier float64 // at least 1

	value     float64
	loss      float64 // the optimum minus the value; finite, even where the value is not
	shortfall float64 // needs minus the value, also finite; negative where the start has slack
}

// energyTerms is what the weighting makes of a tree.
type energyTerms struct {
	loss      float64 // in the units of the score
	worst     float64 // the loss of the worst scored start alone, which no weight changes
	penalties float64
	// slack is the least (value − needs)/unit of any start. It is negative if a start is missed.
	slack float64
}

func newWeighting(m *compressed.MDP, goal *Options) *weighting {
	b := &weighting{goal: goal}
	for _, terms := range m.Scoring.Terms {
		starts := make([]start, len(terms))
		for i := range terms {
			t := &terms[i]
			starts[i] = start{role: t.Role, unit: goal.unitOf(m, t), needs: math.Inf(-1), multiplier: 1}
			if t.Role == score.Kept || goal.shrinks() {
				starts[i].needs = m.Scoring.Needs(t, goal.Threshold)
			}
			if t.Role != score.Free {
				starts[i].share = 1 / float64(len(terms))
				b.total += starts[i].share
				b.count++
			}
		}
		b.starts = append(b.starts, starts)
	}
	return b
}

func (b *weighting) isAlone() bool { return b.count <= 1 }

func (b *weighting) weight(s *start) float64 { return s.share * s.multiplier / b.total }

// isPenalized reports whether a start pays a penalty for being missed.
func (b *weighting) isPenalized(s *start) bool {
	return !b.isAlone() && (s.role == score.Kept || s.role == score.Scored && !b.seeksValue)
}

const leastPenalty = 0.3 // so that the smallest shortfall is worth mending [0.1, 1]

// penalty is multiplier·(leastPenalty + ln(1 + shortfall/unit)) for a positive shortfall. The logarithm keeps one
// hopeless start from drowning the rest.
func (b *weighting) penalty(s *start, shortfall float64) float64 {
	if !(shortfall > 0) {
		return 0
	}
	return s.multiplier * (leastPenalty + math.Log1p(min(shortfall/s.unit, mostShortfall)))
}

const steepLoss = 10 // units of loss [2, 100]

// dampedLoss is the loss of a start up to L = steepLoss·unit, and L·(1 + ln(loss/L)) beyond. Without that, a start
// that may lose next to nothing would drown the others.
func (b *weighting) dampedLoss(s *start) float64 {
	if from := steepLoss * s.unit; s.loss > from && !b.isAlone() {
		return from * (1 + math.Log(s.loss/from))
	}
	return s.loss
}

const worstShare = 0.5 // in a search for the highest score, this share of the loss is the worst start's [0, 1]

// weigh sums up the tree that was evaluated last.
func (b *weighting) weigh() energyTerms {
	sum := energyTerms{worst: math.Inf(-1), slack: math.Inf(1)}
	for _, starts := range b.starts {
		for i := range starts {
			s := &starts[i]
			if s.role == score.Free {
				continue
			}
			sum.loss += b.weight(s) * b.dampedLoss(s) * (b.goal.Scale / s.unit)
			sum.slack = min(sum.slack, -s.shortfall/s.unit)
			if s.role == score.Scored {
				sum.worst = max(sum.worst, s.loss*(b.goal.Scale/s.unit))
			}
			if b.isPenalized(s) {
				sum.penalties += b.penalty(s, s.shortfall)
			}
		}
	}
	b.worst = sum.worst / b.goal.Scale
	b.work += 10 * (b.count - 1)
	if b.seeksValue && !b.isAlone() {
		sum.loss += worstShare * (sum.worst - sum.loss)
	}
	return sum
}

const nearlyWorst = 0.9 // of the worst loss, from which a start binds in a search for the highest score [0.5, 1]

// isBinding reports whether a start is one of those that keep the last tree from being better.
func (b *weighting) isBinding(s *start) bool {
	if b.seeksValue && s.role == score.Scored {
		return s.loss/s.unit >= nearlyWorst*b.worst
	}
	return s.shortfall > 0
}

const (
	multiplierGrowth = 1.1  // a factor for each tree that is adopted [1.01, 2]
	multiplierDecay  = 0.99 // the same, for a start that does not bind [0.9, 1]
	mostMultiplier   = 1e4  // the highest multiplier [100, 1e6]
)

// shift raises the multipliers of the binding starts, lowers the others, and weighs the last tree anew.
func (b *weighting) shift() energyTerms {
	b.setMultipliers(func(s *start) float64 {
		if b.isBinding(s) {
			return min(s.multiplier*multiplierGrowth, mostMultiplier)
		}
		return max(s.multiplier*multiplierDecay, 1)
	})
	return b.weigh()
}

// relax raises each multiplier to the power kept, from 0 to 1, since the trees of the next episode will miss other
// starts.
func (b *weighting) relax(kept float64) {
	b.setMultipliers(func(s *start) float64 { return math.Pow(s.multiplier, kept) })
}

func (b *weighting) setMultipliers(next func(*start) float64) {
	b.total = 0
	for _, starts := range b.starts {
		for i := range starts {
			s := &starts[i]
			s.multiplier = next(s)
			b.total += s.share * s.multiplier
		}
	}
}

const leastShortfall = 0.3 // units of shortfall, over which a penalty is spread at least [0.1, 1]

// gradient is the energy that the last tree would save for each unit that the value of a start rose.
func (b *weighting) gradient(s *start) float64 {
	if s.role == score.Free {
		return 0
	}
	gradient := b.weight(s)
	if b.isPenalized(s) && s.shortfall > 0 {
		gradient += b.penaltyWeight * b.penalty(s, s.shortfall) / min(max(s.shortfall/s.unit, leastShortfall), mostShortfall)
	}
	return gradient
}
