package anneal

import "dtshrink/internal/shrink/compressed"

const (
	slowPolish   = 64 // nodes, from which a polish looks whether it was cancelled [16, 1000]
	smallForLeaf = 2  // nodes below a test, up to which one leaf is tried in their place [0, 8]
)

// polish improves a tree node by node, in the manner of tree alternating
// optimization (Carreira-Perpiñán and Tavallali, 2018): the best test for each
// node given its children, the best action for each leaf, and no node that is
// not worth its price. The result is at most depth deep.
func (c *classifier) polish(t *compressed.Tree, samples []sample, depth int32) (*compressed.Tree, float64) {
	if t.IsLeaf() || depth == 0 || len(samples) == 0 {
		return c.polishLeaf(t, samples, depth)
	}
	if t.Size > slowPolish && c.isCancelled() {
		return c.polishLeaf(t, samples, 0)
	}
	if t = c.retest(t, samples); t.IsLeaf() {
		return c.polishLeaf(t, samples, depth)
	}
	return c.polishBelow(t, samples, depth)
}

// polishBelow is polish, but keeps the test at the root, so that the children adapt to it first.
func (c *classifier) polishBelow(t *compressed.Tree, samples []sample, depth int32) (*compressed.Tree, float64) {
	if t.IsLeaf() || depth == 0 {
		return c.polishLeaf(t, samples, depth)
	}
	yesSamples, noSamples := c.partition(t.Test, samples)
	if len(yesSamples) == 0 || len(noSamples) == 0 {
		return c.polish(t.Child(len(noSamples) == 0), samples, depth)
	}
	yes, yesCost := c.polish(t.Yes, yesSamples, depth-1)
	no, noCost := c.polish(t.No, noSamples, depth-1)
	t, cost := t.With(yes, no), yesCost+noCost+c.price
	if yes.Size+no.Size <= smallForLeaf {
		if action, leafCost := c.bestLeaf(samples, yes.Action); leafCost <= cost {
			return compressed.Leaf(action), leafCost
		}
	}
	return t, cost
}

func (c *classifier) polishLeaf(t *compressed.Tree, samples []sample, depth int32) (*compressed.Tree, float64) {
	action, cost := c.bestLeaf(samples, t.Action)
	if depth > 0 && cost > c.price {
		if stump, stumpCost := c.grow(samples, 1, misclassification, 0); stumpCost < cost*(1-tiedSums) {
			return stump, stumpCost
		}
	}
	if t.IsLeaf() && action == t.Action {
		return t, cost
	}
	return compressed.Leaf(action), cost
}

// retest returns the cheapest way to combine the two children of t: under any
// test, in either order, or one of them alone.
func (c *classifier) retest(t *compressed.Tree, samples []sample) *compressed.Tree {
	// All costs are relative to sending every sample to t.No.
	var current, total, scale float64
	c.touched = c.touched[:0]
	for _, s := range samples {
		bins := c.m.Bins(s.state)
		extra := float64(c.costOf(t.Yes, s, bins) - c.costOf(t.No, s, bins))
		if extra == 0 {
			continue
		}
		total, scale = total+extra, scale+max(extra, -extra)
		if t.Holds(bins) {
			current += extra
		}
		for _, f := range c.subset.features {
			bin := bins[f]
			if c.rowOf[bin] == 0 {
				c.rowOf[bin], c.touched = 1, append(c.touched, bin)
			}
			c.byBin[bin] += extra
		}
		c.work += len(c.subset.features)
	}
	c.sortTouched()
	c.work += 50 + len(samples)*(8+3*int(min(t.Depth, 8))) + 4*len(c.touched)

	least, test, swap := current-cancellation*scale, t.Test, false
	feature, below := int32(-1), 0.0
	for _, bin := range c.touched {
		if c.m.FeatureOf[bin] != feature {
			feature, below = c.m.FeatureOf[bin], 0
		}
		below += c.byBin[bin]
		c.byBin[bin], c.rowOf[bin] = 0, 0
		if bin == c.m.First[feature+1]-1 {
			continue
		}
		if cost := min(below, total-below); cost < least {
			least, test, swap = cost, c.m.TestAt(bin), cost != below
		}
	}
	onlyYes, onlyNo := total-c.price*float64(t.No.Size+1), -c.price*float64(t.Yes.Size+1)
	switch {
	case min(onlyYes, onlyNo) <= least+2*cancellation*scale:
		if t = t.Child(onlyYes < onlyNo); t.IsLeaf() {
			return t
		}
		return c.retest(t, samples)
	case swap:
		return compressed.Split(test, t.No, t.Yes)
	case test != t.Test:
		return compressed.Split(test, t.Yes, t.No)
	}
	return t
}
