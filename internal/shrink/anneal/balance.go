package anneal

import (
	"math"

	"dtshrink/internal/model/score"
	"dtshrink/internal/shrink/compressed"
)

// balance turns the values of all starts into one burden, which annealing can lower.
//
// The loss is a weighted mean. A start's weight rises while it is missed and falls
// while it is not, as a Lagrange multiplier would. A mean lets many starts that have
// room outvote one that has none, so a missed start also pays a fine, which grows
// with its weight as in the breakout method (Morris, 1993). A start that is alone
// has nobody to be outvoted by: its weight is 1, and the price of a node does the rest.
type balance struct {
	goal   *Goal
	starts [][]start // by part
	count  int
	total  float64 // of all weights
	// stake is the energy that one unit of fines is worth.
	stake float64
	// seeksValue says that the scored starts are to be as good as they can, and have no level to meet.
	seeksValue bool
	worst      float64 // the largest loss of a scored start under the last tree, in its units
	work       int
}

// start is how one start fares under the last tree, and how much that counts.
type start struct {
	role  score.Role
	unit  float64
	needs float64 // the value below which it is missed
	share float64 // of its part
	boost float64 // from 1

	value float64
	loss  float64 // finite, even where the value is not
	lack  float64 // the same for what it is below its needs
}

// burden is what a balance makes of a tree.
type burden struct {
	loss  float64 // in the units of the score
	worst float64 // the same for the worst scored start alone, which no weight changes
	fines float64
	// spare is the least that any start has above its needs, in its units.
	spare float64
}

func newBalance(m *compressed.MDP, goal *Goal) *balance {
	b := &balance{goal: goal}
	for _, terms := range m.Scoring.Terms {
		starts := make([]start, len(terms))
		for i := range terms {
			t := &terms[i]
			starts[i] = start{role: t.Role, unit: goal.unitOf(m, t), needs: math.Inf(-1), boost: 1}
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

func (b *balance) isAlone() bool { return b.count <= 1 }

func (b *balance) weight(s *start) float64 { return s.share * s.boost / b.total }

// isFined reports whether a start pays for being missed.
func (b *balance) isFined(s *start) bool {
	return !b.isAlone() && (s.role == score.Kept || s.role == score.Scored && !b.seeksValue)
}

// fine is what a start pays for a lack. It levels off, so that one hopeless start does not drown the rest.
func (b *balance) fine(s *start, lack float64) float64 {
	if !(lack > 0) {
		return 0
	}
	return s.boost * (leastFine + math.Log1p(min(lack/s.unit, mostLack)))
}

// bent is the loss of a start, which levels off far beyond its unit if there are others to be heard.
func (b *balance) bent(s *start) float64 {
	if from := steepLoss * s.unit; s.loss > from && !b.isAlone() {
		return from * (1 + math.Log(s.loss/from))
	}
	return s.loss
}

// weigh sums up the last tree.
func (b *balance) weigh() burden {
	sum := burden{worst: math.Inf(-1), spare: math.Inf(1)}
	for _, starts := range b.starts {
		for i := range starts {
			s := &starts[i]
			if s.role == score.Free {
				continue
			}
			sum.loss += b.weight(s) * b.bent(s) * (b.goal.Scale / s.unit)
			sum.spare = min(sum.spare, -s.lack/s.unit)
			if s.role == score.Scored {
				sum.worst = max(sum.worst, s.loss*(b.goal.Scale/s.unit))
			}
			if b.isFined(s) {
				sum.fines += b.fine(s, s.lack)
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

// isPressed reports whether a start is one of those that keep the last tree from being better.
func (b *balance) isPressed(s *start) bool {
	if b.seeksValue && s.role == score.Scored {
		return s.loss/s.unit >= nearlyWorst*b.worst
	}
	return s.lack > 0
}

// shift moves weight towards the starts that the last tree misses, and weighs that tree anew.
func (b *balance) shift() burden {
	b.total = 0
	for _, starts := range b.starts {
		for i := range starts {
			s := &starts[i]
			if b.isPressed(s) {
				s.boost = min(s.boost*boostGrowth, mostWeight)
			} else {
				s.boost = max(s.boost*boostDecay, 1)
			}
			b.total += s.share * s.boost
		}
	}
	return b.weigh()
}

// relax keeps only some power of the weights, since the next episode's trees will miss other starts.
func (b *balance) relax(kept float64) {
	b.total = 0
	for _, starts := range b.starts {
		for i := range starts {
			s := &starts[i]
			s.boost = math.Pow(s.boost, kept)
			b.total += s.share * s.boost
		}
	}
}

// pull is the energy that a start gains under the last tree for each unit that its value gains.
func (b *balance) pull(s *start) float64 {
	if s.role == score.Free {
		return 0
	}
	pull := b.weight(s)
	if b.isFined(s) && s.lack > 0 {
		pull += b.stake * b.fine(s, s.lack) / min(max(s.lack/s.unit, leastLack), mostLack)
	}
	return pull
}
