package compressed

// LeastGain is the least gain of score that counts as progress, as a share of the scale.
const LeastGain = 1e-6

// Candidate is a tree with its score, which is close to exact but not proved.
type Candidate struct {
	Tree  *Tree
	Value float64
	// Miss says how far the tree is from meeting every kept start; 0 if it does.
	Miss float64
	// ViolatesStrict says that the tree plays a fallback where that is not allowed. Its Value is then -Inf.
	ViolatesStrict bool
}

// Fits reports whether the tree is of any use.
func (c Candidate) Fits() bool { return !c.ViolatesStrict && c.Miss == 0 }

// Beats reports whether c is clearly better than an earlier candidate, which may be none, on a scale of scores.
func (c Candidate) Beats(earlier Candidate, scale float64) bool {
	switch {
	case earlier.Tree == nil:
		return true
	case earlier.Fits():
		return c.Value > earlier.Value+LeastGain*scale
	}
	return c.Fits() || !earlier.IsAsNear(c)
}

// IsAsNear reports whether c is at least as near as another candidate to being of use.
func (c Candidate) IsAsNear(other Candidate) bool {
	if c.ViolatesStrict != other.ViolatesStrict {
		return other.ViolatesStrict
	}
	return c.Miss <= other.Miss
}
