package anneal

// These constants guard against rounding and overflow. They follow from the number types, and are not to be tuned.
const (
	tiedSums      = 1e-7  // relative; sums of float32 regrets are no more exact
	cancellation  = 1e-12 // the share of the terms of a sum that is left where they cancel
	emptySide     = 1e-13 // a side of a split with less than this share of the weight has no sample
	tiedChoices   = 1e-13 // relative; a smaller regret is rounding
	tiedValues    = 1e-10 // relative; of two trees whose values are this near, the smaller is the better
	mostRegret    = 1e18  // times mostVisits, this stays within a float32
	mostVisits    = 1e9   // expected visits of one state
	mostShortfall = 1e12  // units; it stands for an infinite shortfall
	leastWeight   = 1e-12 // of a sample whose fallback is forbidden, so that it can be divided by
	leastHeatLoss = 1e-9  // the least loss that a temperature or a penalty is a share of
)
