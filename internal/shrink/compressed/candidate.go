package compressed

// LeastGain is the smallest gain in score that counts as progress, as a share of the scale of the scores.
const LeastGain = 1e-6

// Candidate is a tree with its score, which is close to exact but not proved.
type Candidate struct {
	Tree  *Tree
	Value float64
	// Miss is how far the tree falls short of the hard limits of the starts. It is 0 if the tree meets them all.
	Miss float64
	// ViolatesStrict says that the tree plays a fallback where that is not allowed. Its Value is then -Inf.
	ViolatesStrict bool
}

// Fits reports whether the tree is feasible: it meets every hard limit, and plays no forbidden fallback.
func (c Candidate) Fits() bool { return !c.ViolatesStrict && c.Miss == 0 }

// Beats reports whether c is clearly better than an earlier candidate, whose Tree may be nil. Feasibility comes
// first, and then a gain in score of more than LeastGain * scale.
func (c Candidate) Beats(earlier Candidate, scale float64) bool {
	switch {
	case earlier.Tree == nil:
		return true
	case earlier.Fits():
		return c.Value > earlier.Value+LeastGain*scale
	}
	return c.Fits() || !earlier.IsAsNear(c)
}

// IsAsNear reports whether c is at least as close to being feasible as the other candidate.
func (c Candidate) IsAsNear(other Candidate) bool {
	if c.ViolatesStrict != other.ViolatesStrict {
		return other.ViolatesStrict
	}
	return c.Miss <= other.Miss
}
