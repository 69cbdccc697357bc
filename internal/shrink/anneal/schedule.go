package anneal

import (
	"math"
	"math/bits"

	"dtshrink/internal/shrink/compressed"
)

// anySize is the size of a schedule that holds the tree to none.
const anySize = -1

// schedule sets the price and the temperature through one episode, and says when that is over.
type schedule struct {
	goal *Goal
	// size, unless it is anySize, is the number of nodes at which the episode seeks the highest value.
	size   int32
	length int     // the patience for each node
	heat   float64 // the temperature: in prices of a node, or with no threshold in shares of the loss
	// reachNodes is the nodes that a tree pays for reaching twice the states.
	reachNodes float64

	nodePrice   float64
	temperature float64

	moves     int   // tried since the episode last made progress
	first     int32 // the nodes of the tree that it began from
	smallest  int32
	least     float64 // the loss of its best tree
	leastLack float64 // the least that any of its trees lacked, if it ascends; otherwise 0
	streak    int     // steps in a row within the budget, or if negative outside it
}

// begin resets the schedule for an episode of some multiple of the least length, from a tree of some
// nodes. Heat is drawn from the standard normal distribution.
func (s *schedule) begin(multiple int, nodes int32, heat float64) {
	*s = schedule{goal: s.goal, size: anySize, reachNodes: 1, first: nodes, smallest: math.MaxInt32, least: math.Inf(1)}
	if s.goal.shrinks() {
		s.length = episodeLength * multiple
		s.heat = meanHeat * math.Exp(heatSpread*heat)
		s.nodePrice = firstPrice / float64(nodes+1)
	} else {
		s.length = valueLength * multiple
		s.heat = valueHeat * math.Exp(heat)
		s.nodePrice = firstTiePrice
	}
}

// confine makes the episode favour trees that keep their runs among few states, from a tree of some nodes.
func (s *schedule) confine(nodes int32, from origin) {
	if from == asGiven {
		s.reachNodes = min(1+float64(nodes), strongReachNodes)
	} else {
		s.reachNodes = min(1+mildShare*float64(nodes), mildReachNodes)
	}
}

// ascend makes the episode climb from a leaf, and go on while it comes nearer to the budget.
func (s *schedule) ascend() {
	s.nodePrice = min(s.nodePrice*ascentPrice, mostPrice)
	s.leastLack = math.Inf(1)
}

// holdTo makes the episode descend from a tree of some nodes to a size.
func (s *schedule) holdTo(size, nodes int32) {
	s.size = size
	s.heat = sizedHeat
	s.nodePrice = sizedFirstPrice / float64(nodes+1)
}

// seeksValue reports whether the episode is after the highest value, and not the fewest nodes.
func (s *schedule) seeksValue() bool { return !s.goal.shrinks() || s.size != anySize }

// patience grows with the tree. But a search for the smallest gets little more for a tree that swells outside the budget.
func (s *schedule) patience(r rated) int {
	nodes := r.Tree.Size
	if !s.seeksValue() {
		nodes = min(nodes, mostSwelling*min(s.first, s.smallest))
	}
	return s.length * (spareMoves + int(nodes))
}

func (s *schedule) isOver(r rated) bool { return s.moves > s.patience(r) }

// steer sets the price and the temperature for the next step from a tree.
func (s *schedule) steer(r rated) {
	switch {
	case s.size != anySize:
		s.steerToSize(r)
	case s.goal.shrinks():
		s.steerToBudget(r)
	default:
		s.cool(r)
	}
}

func (s *schedule) improves(r rated) bool {
	return r.Miss == 0 && r.worst < s.least-compressed.LeastGain*s.goal.Scale
}

// stake returns the energy that one unit of fines is worth.
func (s *schedule) stake(r rated) float64 {
	if s.seeksValue() {
		return valueStake * max(r.loss/s.goal.Scale, leastHeatLoss)
	}
	return s.nodePrice
}

func (s *schedule) cool(r rated) {
	if s.improves(r) {
		s.least = r.worst
		s.moves /= 2
	}
	cooling := 1 - float64(s.moves)/float64(s.patience(r))
	s.temperature = s.heat * max(r.loss/s.goal.Scale, leastHeatLoss) * max(cooling, leastCooling)
	s.nodePrice = tiePrice * s.temperature
}

// steerToBudget raises the price while the tree is within the budget and lowers
// it while it is not, so the tree keeps crossing the edge of the budget.
func (s *schedule) steerToBudget(r rated) {
	if r.Value < s.goal.Threshold || r.Miss > 0 {
		s.streak = min(s.streak, 0) - 1
		if lack := -r.spare; lack > 0 && lack < ascentGain*s.leastLack {
			s.leastLack = lack
			s.moves = 0
		}
	} else {
		s.streak = max(s.streak, 0) + 1
		if r.Tree.Size < s.smallest-s.smallest/progressShare {
			s.smallest = r.Tree.Size
			s.moves = 0
		}
	}
	size, streak := float64(r.Tree.Size), float64(s.streak)
	boost := min(1+streakBoost*math.Abs(streak), mostBoost)
	change := priceStep * math.Copysign(boost, streak) / math.Sqrt(size+spareMoves)
	s.nodePrice = min(max(s.nodePrice*math.Exp(change), leastPrice/(size+1)), mostPrice)
	s.temperature = s.heat * s.nodePrice
}

// steerToSize raises the price while the tree is too large, and lowers it while it is not.
func (s *schedule) steerToSize(r rated) {
	change := sizedPriceStep
	if r.Tree.Size <= s.size {
		change = 1 / change
		if s.improves(r) {
			s.least = r.worst
			s.moves = 0
		}
	}
	loss := max(r.loss/s.goal.Scale, compressed.LeastGain)
	s.nodePrice = min(max(s.nodePrice*change, sizedLeastPrice*loss/float64(s.size+1)), sizedMostPrice)
	s.temperature = min(s.heat*s.nodePrice, sizedMostHeat*loss)
}

// luby returns term i, from 1, of 1 1 2 1 1 2 4 ...: restart intervals that are
// near the best for any problem (Luby, Sinclair and Zuckerman, 1993).
func luby(i int) int {
	for i&(i+1) != 0 {
		i -= 1<<(bits.Len(uint(i))-1) - 1
	}
	return (i + 1) / 2
}
