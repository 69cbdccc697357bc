package anneal

import (
	"math"
	"math/rand/v2"
	"slices"

	"dtshrink/internal/shrink/compressed"
)

// sample is a state with the weight that its regrets carry.
type sample struct {
	state, menu, first int32 // first is the number of the state's first choice
	weight             float32
}

// classifier fits trees to weighted regrets. It minimizes Σ weight(s)·regret(s, tree(s)) + price·nodes over the
// samples s, a cost-sensitive classification problem that stands in for exact evaluation.
type classifier struct {
	m      *compressed.MDP
	regret []float32 // by choice: what one visit loses against the best choice of the state
	price  float64   // of a node
	rng    *rand.Rand
	subset featureSubset
	work   int
	// cancelled, once closed, stops a tree from growing and from being polished.
	cancelled <-chan struct{}
	// evenBelow is the remaining depth from which a growing tree prefers even splits.
	evenBelow int32

	// Scratch. The tables by action and by bin are zero between uses.
	byAction []float64
	actions  []int32
	column   []int32 // by action: its place in actions, plus one
	rowOf    []int32 // by bin: its place in touched, plus one
	byBin    []float64
	touched  []int32
	table    []float64
	sums     []float64
	cells    []cell
}

func newClassifier(m *compressed.MDP, rng *rand.Rand) *classifier {
	return &classifier{m: m, rng: rng, subset: newFeatureSubset(m), regret: make([]float32, m.Choices()),
		byAction: make([]float64, m.Actions), column: make([]int32, m.Actions),
		rowOf: make([]int32, len(m.FeatureOf)), byBin: make([]float64, len(m.FeatureOf))}
}

func (c *classifier) costOf(t *compressed.Tree, s sample, bins []int32) float32 {
	return s.weight * c.regret[s.first+c.m.Slot(s.menu, t.Decide(bins))]
}

// cost returns the weighted regret of a tree, with the price of its nodes.
func (c *classifier) cost(t *compressed.Tree, samples []sample) float64 {
	sum := c.price * float64(t.Size)
	for _, s := range samples {
		sum += float64(c.costOf(t, s, c.m.Bins(s.state)))
	}
	c.work += len(samples) * (5 + 2*int(min(t.Depth, 8)))
	return sum
}

// partition moves the samples that pass a test to the front.
func (c *classifier) partition(test compressed.Test, samples []sample) (yes, no []sample) {
	n := part(c.m, test, samples)
	c.work += 3 * len(samples)
	return samples[:n], samples[n:]
}

// bestLeaf returns the cheapest action and its cost. A tie goes to the preferred one.
func (c *classifier) bestLeaf(samples []sample, preferred int32) (int32, float64) {
	fallback, effort := 0.0, 0
	for _, s := range samples {
		w, regret := float64(s.weight), c.regret[s.first:]
		base := float64(regret[0])
		fallback += w * base
		offers := c.m.Offers(s.menu)
		for _, o := range offers {
			c.byAction[o.Action] += w * (float64(regret[o.Slot]) - base)
		}
		effort += 4 + len(offers)
	}
	best := preferred
	least := c.byAction[preferred] - cancellation*fallback
	for action, extra := range c.byAction {
		if extra < least {
			best, least = int32(action), extra
		}
	}
	cost := fallback + c.byAction[best]
	clear(c.byAction)
	c.work += 20 + effort + len(c.byAction)
	if cost < cancellation*fallback {
		cost = 0
	}
	return best, cost
}

const denseBins = 8 // with 1 in so many bins in use, a scan beats sorting [2, 32]

// sortTouched puts the bins in use in order, which groups them by feature.
func (c *classifier) sortTouched() {
	if len(c.rowOf) > denseBins*len(c.touched) {
		slices.Sort(c.touched)
		return
	}
	c.touched = c.touched[:0]
	for bin, row := range c.rowOf {
		if row != 0 {
			c.touched = append(c.touched, int32(bin))
		}
	}
}

type cell struct {
	column int32
	value  float64
}

// Columns of the histogram that come before those of the actions.
const (
	columnFallback = iota
	columnMost
	firstActionColumn
)

// histogram sums the weighted regrets by bin and action, and returns the width of a row of the table. Row 0 has the
// totals.
func (c *classifier) histogram(samples []sample) (width int) {
	c.actions, c.touched = c.actions[:0], c.touched[:0]
	for _, s := range samples {
		for _, o := range c.m.Offers(s.menu) {
			if c.column[o.Action] == 0 {
				c.column[o.Action], c.actions = int32(firstActionColumn+len(c.actions)), append(c.actions, o.Action)
			}
		}
	}
	width = firstActionColumn + len(c.actions)
	c.table = append(c.table[:0], make([]float64, width)...)
	for _, s := range samples {
		w, regret := float64(s.weight), c.regret[s.first:]
		base, most := float64(regret[0]), regret[0]
		cells := c.cells[:0]
		for _, o := range c.m.Offers(s.menu) {
			cells = append(cells, cell{c.column[o.Action], w * (float64(regret[o.Slot]) - base)})
			most = max(most, regret[o.Slot])
		}
		cells = append(cells, cell{columnFallback, w * base}, cell{columnMost, w * float64(most)})
		for _, t := range cells {
			c.table[t.column] += t.value
		}
		bins := c.m.Bins(s.state)
		for _, f := range c.subset.features {
			bin := bins[f]
			if bin == c.m.First[f+1]-1 {
				continue // no test cuts after the last bin
			}
			if c.rowOf[bin] == 0 {
				c.touched = append(c.touched, bin)
				c.rowOf[bin], c.table = int32(len(c.touched)), append(c.table, make([]float64, width)...)
			}
			row := c.table[int(c.rowOf[bin])*width:]
			for _, t := range cells {
				row[t.column] += t.value
			}
		}
		c.cells = cells
		c.work += 10 + len(c.subset.features)*(2+len(cells)/2)
	}
	for _, action := range c.actions {
		c.column[action] = 0
	}
	c.sortTouched()
	c.work += 50 + 2*len(c.table)
	return width
}

const fairShare = 0.25 // of the weight, on each side of an even split [0.1, 0.4]

// bestSplit returns the test whose sides have the least impurity, each with its
// best leaf. Noise, from 0 to 1, scales the gain of each test at random. With
// even set, a test that leaves each side a fair share beats any that does not.
func (c *classifier) bestSplit(samples []sample, rate impurity, noise float64,
	even bool) (best compressed.Test, ok bool) {
	isEven := false
	width := c.histogram(samples)
	total := c.table[:width]
	whole := rate(total)
	c.sums = slices.Grow(c.sums[:0], 2*width)[:2*width]
	yes, no := c.sums[:width], c.sums[width:]
	feature, most := int32(-1), math.Inf(-1)
	for _, bin := range c.touched {
		if c.m.FeatureOf[bin] != feature {
			feature = c.m.FeatureOf[bin]
			clear(yes)
		}
		row := c.table[int(c.rowOf[bin])*width:][:width]
		c.rowOf[bin] = 0
		for i, x := range row {
			yes[i] += x
			no[i] = total[i] - yes[i]
		}
		mostNo := no[columnMost]
		if yes[columnMost] <= 0 || mostNo <= emptySide*total[columnMost] {
			continue
		}
		gain := whole - rate(yes) - rate(no)
		gain = (gain + tiedSums*whole) * (1 - max(noise, tiedSums)*c.rng.Float64())
		fair := even && min(yes[columnMost], mostNo) >= fairShare*total[columnMost]
		if fair == isEven && gain > most || fair && !isEven {
			best, most, ok = c.m.TestAt(bin), gain, true
			isEven = fair
		}
	}
	return best, ok
}

func (c *classifier) isCancelled() bool {
	select {
	case <-c.cancelled:
		return true
	default:
		return false
	}
}

// grow builds a tree greedily, and prunes it from the leaves up.
func (c *classifier) grow(samples []sample, depth int32, rate impurity, noise float64) (*compressed.Tree, float64) {
	action, cost := c.bestLeaf(samples, compressed.Fallback)
	if depth > 0 && cost > c.price && !c.isCancelled() {
		if test, ok := c.bestSplit(samples, rate, noise, depth <= c.evenBelow); ok {
			yesSamples, noSamples := c.partition(test, samples)
			if len(yesSamples) > 0 && len(noSamples) > 0 {
				yes, yesCost := c.grow(yesSamples, depth-1, rate, noise)
				no, noCost := c.grow(noSamples, depth-1, rate, noise)
				if split := yesCost + noCost + c.price; split < cost {
					return compressed.Split(test, yes, no), split
				}
			}
		}
	}
	return compressed.Leaf(action), cost
}
