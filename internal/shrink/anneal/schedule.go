package anneal

import (
	"math"
	"math/bits"

	"dtshrink/internal/shrink/compressed"
)

// anySize says that an episode is not held to a number of nodes.
const anySize = -1

// schedule sets the price and the temperature through one episode, and says when that is over.
type schedule struct {
	goal *Options
	// size, unless it is anySize, is the number of nodes at which the episode seeks the highest value.
	size   int32
	length int     // the moves without progress that the episode may try, for each node
	heat   float64 // the temperature, in node prices or, for the highest score, in shares of the loss
	// reachNodes is the number of nodes that each doubling of the reachable states costs as much as.
	reachNodes float64
	reachLimit reachLimit

	nodePrice   float64
	temperature float64

	moves          int   // the moves tried since the episode last made progress
	first          int32 // the nodes of the tree that it began from
	smallest       int32
	least          float64 // the loss of its best tree
	leastShortfall float64 // the least shortfall of any of its trees, if it grows from a leaf; otherwise 0
	streak         int     // steps in a row within the budget, or if negative outside it
}

// An episode for the smallest tree begins with these.
const (
	episodeLength = 8    // moves for each node, times Luby's term [2, 30]
	meanHeat      = 0.55 // the median temperature, in node prices [0.1, 1]
	heatSpread    = 0.5  // the standard deviation of its logarithm [0, 1]
	firstPrice    = 1.5  // the price of all nodes together [0.5, 5]
)

// An episode for the highest score begins with these.
const (
	valueLength   = 6    // moves for each node, times Luby's term [2, 30]
	valueHeat     = 0.08 // the median temperature, in shares of the loss [0.01, 0.5]
	firstTiePrice = 1e-6 // a node price that only breaks ties [0, 1e-4]
)

// begin resets the schedule for an episode. Its patience is a multiple of the least one, and it begins from a tree
// with the given nodes. Heat is drawn from the standard normal distribution.
func (s *schedule) begin(multiple int, nodes int32, heat float64) {
	*s = schedule{goal: s.goal, size: anySize, reachNodes: 1, reachLimit: wideLimit}
	s.first, s.smallest, s.least = nodes, math.MaxInt32, math.Inf(1)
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

// confinement says how much a restart favours trees that reach few states, as the smallest trees of some models do. In
// an episode that begins with n nodes, each doubling of the reachable states costs as much as
// min(1 + share·n, most) nodes.
type confinement struct {
	share float64 // [0, 1]
	most  float64 // nodes [1, 100]
	// tightShare is the share of the later episodes that have the tight limit on reach [0, 1].
	tightShare float64
}

var (
	unconfined = confinement{share: 0, most: 1, tightShare: 0.7}
	mild       = confinement{share: 0.2, most: 6, tightShare: 0.7}
	strong     = confinement{share: 0.6, most: 18, tightShare: 0}
)

// reachLimit says that a proposed tree is first followed for growth·reach + extra states, where reach is that of the
// current tree. Most trees that go further are rejected, so a tight limit makes for several times as many steps.
type reachLimit struct {
	growth float64 // a factor [1, 4]
	extra  int     // states [100, 1e4]
}

var (
	wideLimit  = reachLimit{growth: 2, extra: 1000}
	tightLimit = reachLimit{growth: 1.3, extra: 200}
)

func (l reachLimit) from(reach int) int { return int(l.growth*float64(reach)) + l.extra }

// confine sets the cost of reach for an episode that begins with the given nodes.
func (s *schedule) confine(nodes int32, by confinement) {
	s.reachNodes = min(1+by.share*float64(nodes), by.most)
}

const (
	growthPrice = 8    // times the first price, so that only the best nodes come at first [2, 30]
	growthGain  = 0.95 // a shortfall below this share of the least so far renews the patience [0.5, 1]
)

// growFromLeaf makes the episode begin at a high node price, and go on while its tree comes nearer to the budget.
// Where starts need different actions, few moves lead from a large tree to a much smaller one.
func (s *schedule) growFromLeaf() {
	s.nodePrice = min(s.nodePrice*growthPrice, mostPrice)
	s.leastShortfall = math.Inf(1)
}

const (
	sizedHeat       = 0.5 // the temperature, in node prices [0.1, 1]
	sizedFirstPrice = 0.1 // the price of all nodes together [0.01, 1]
)

// holdTo makes the episode seek the highest value at a size, beginning from a tree with the given nodes.
func (s *schedule) holdTo(size, nodes int32) {
	s.size = size
	s.heat = sizedHeat
	s.nodePrice = sizedFirstPrice / float64(nodes+1)
}

// seeksValue reports whether the episode is after the highest value, and not the fewest nodes.
func (s *schedule) seeksValue() bool { return !s.goal.shrinks() || s.size != anySize }

const (
	extraMoves   = 5 // nodes [1, 20]
	mostSwelling = 2 // a factor [1, 4]
)

// patience returns the moves without progress that end the episode: length·(extraMoves + nodes). In a search for the
// smallest tree, at most mostSwelling times the nodes of the episode's smallest tree count, so that swelling earns
// little.
func (s *schedule) patience(r rated) int {
	nodes := r.Tree.Size
	if !s.seeksValue() {
		nodes = min(nodes, mostSwelling*min(s.first, s.smallest))
	}
	return s.length * (extraMoves + int(nodes))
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

const valuePenalty = 0.1 // of the loss, in a search for the highest score [0.01, 1]

// penaltyWeight returns the energy that one unit of penalties is worth.
func (s *schedule) penaltyWeight(r rated) float64 {
	if s.seeksValue() {
		return valuePenalty * max(r.loss/s.goal.Scale, leastHeatLoss)
	}
	return s.nodePrice
}

const (
	leastCooling = 0.01 // the temperature falls linearly over the patience, to this share [0, 0.5]
	tiePrice     = 1e-3 // of the temperature: a node price that only breaks ties [0, 0.01]
)

func (s *schedule) cool(r rated) {
	if s.improves(r) {
		s.least = r.worst
		s.moves /= 2
	}
	cooling := 1 - float64(s.moves)/float64(s.patience(r))
	s.temperature = s.heat * max(r.loss/s.goal.Scale, leastHeatLoss) * max(cooling, leastCooling)
	s.nodePrice = tiePrice * s.temperature
}

const (
	priceStep      = 0.22 // [0.02, 0.5]
	streakGain     = 0.08 // for each step [0, 0.5]
	mostStreakGain = 8    // a factor [1, 20]
	mostDistance   = 2    // [0, 5]
	leastPrice     = 0.1  // of all nodes together [0.01, 0.5]
	mostPrice      = 2    // of one node; above it the tree would collapse [1, 4]
	progressShare  = 32   // a tree must shrink by 1/progressShare to renew the patience [8, 100]
)

// steerToBudget raises the node price while the tree is within the budget and lowers it while it is not, so the tree
// keeps crossing the edge of the budget. After k steps on the same side, the logarithm of the price moves by
//
//	priceStep · min(1 + streakGain·k, mostStreakGain) · (1 + distance) / √(nodes + extraMoves)
//
// where the distance from the edge is min(|ln(loss/budget)|, mostDistance).
func (s *schedule) steerToBudget(r rated) {
	if r.Value < s.goal.Threshold || r.Miss > 0 {
		s.streak = min(s.streak, 0) - 1
		if shortfall := -r.slack; shortfall > 0 && shortfall < growthGain*s.leastShortfall {
			s.leastShortfall = shortfall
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
	gain := min(1+streakGain*math.Abs(streak), mostStreakGain)
	distance := min(math.Abs(math.Log(max(1-r.slack, 0))), mostDistance)
	change := priceStep * math.Copysign(gain, streak) * (1 + distance) / math.Sqrt(size+extraMoves)
	s.nodePrice = min(max(s.nodePrice*math.Exp(change), leastPrice/(size+1)), mostPrice)
	s.temperature = s.heat * s.nodePrice
}

const (
	sizedPriceStep  = 1.1  // a factor for each step [1.01, 1.5]
	sizedLeastPrice = 0.01 // of the loss, for all nodes together [1e-3, 0.1]
	sizedMostPrice  = 1e6  // of one node [1e3, 1e9]
	sizedMostHeat   = 0.2  // of the loss [0.05, 1]
)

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
