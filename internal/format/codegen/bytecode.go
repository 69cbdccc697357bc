package codegen

import "slices"

// byteCode is the shape of a tree as a list of numbers, in preorder. The template "nodes" says what they mean.
//
// A number takes as few bytes as it can. A byte below Stoppers ends it, and any other goes on. That is the (s, c)-dense
// code of Brisaboa and others (2003), with the s that suits the tree.
type byteCode struct {
	Code, Shared         cTable
	Stoppers, Continuers int
	// The ends from 0 stand for the answers from LeastAnswer. Those from Answers on stand for the Shared subtrees.
	LeastAnswer, Answers int
}

// subtree is one of the different subtrees.
type subtree struct {
	question
	yes, no *subtree // nil in a leaf
	// end is the number of a leaf or of a shared subtree, and otherwise notAnEnd.
	end int
}

const notAnEnd = -1

// What decides whether a subtree is worth sharing, in bytes.
const (
	bytesPerTest      = 2 // beside the numbers of its question
	bytesPerReference = 2 // and as many for its entry in Shared
)

// triedStoppers are the values of s among which the shortest code is taken.
var triedStoppers = []int{128, 192, 224, 240, 248, 252, 254}

// encode writes the tree, given the numbers that stand for each test.
func (d *decider) encode(spellings map[question][]int) *byteCode {
	answers := d.answers()
	best := &byteCode{LeastAnswer: int(answers.low), Answers: int(answers.high - answers.low)}
	roots := d.subtrees(spellings, best)
	var code, starts []float64
	for _, stoppers := range triedStoppers {
		w := codeWriter{spellings: spellings, stoppers: stoppers}
		var own []float64
		for _, root := range slices.Backward(roots) {
			w.node(root)
			own = append(own, float64(len(w.backwards)))
		}
		if code == nil || len(w.backwards) < len(code) {
			slices.Reverse(w.backwards)
			slices.Reverse(own)
			code, best.Stoppers, best.Continuers = w.backwards, stoppers, byteValues-stoppers
			starts = mapped(own[1:], func(fromEnd float64) float64 { return float64(len(code)) - fromEnd })
		}
	}
	if best.Code = newTable("$code"+d.Suffix, "uint8_t", code); len(starts) > 0 {
		best.Shared = wholeTable("$shared"+d.Suffix, starts)
	}
	return best
}

// subtrees returns the root, and then the subtrees that are stored once though several nodes lead to them.
func (d *decider) subtrees(spellings map[question][]int, b *byteCode) (roots []*subtree) {
	known, parents := map[subtree]*subtree{}, map[*subtree]int{}
	var all []*subtree // each after its own subtrees
	var intern func(s *step) *subtree
	intern = func(s *step) *subtree {
		var own subtree
		if s.yes == nil {
			own.end = d.answer(s.leaf) - b.LeastAnswer
		} else {
			own = subtree{question: s.question, yes: intern(s.yes), no: intern(s.no), end: notAnEnd}
		}
		if known[own] == nil {
			known[own], all = &own, append(all, &own)
			parents[own.yes]++
			parents[own.no]++
		}
		return known[own]
	}
	root, bytes := intern(d.first), map[*subtree]int{}
	for _, s := range all {
		if s.yes == nil {
			continue
		}
		bytes[s] = bytesPerTest + len(spellings[s.question]) + bytes[s.yes] + bytes[s.no]
		if (parents[s]-1)*bytes[s] > (parents[s]+1)*bytesPerReference {
			bytes[s], roots = bytesPerReference-1, append(roots, s)
		}
	}
	slices.SortStableFunc(roots, func(a, b *subtree) int { return parents[b] - parents[a] })
	for i, s := range roots {
		s.end = b.Answers + i
	}
	return slices.Insert(roots, 0, root)
}

const byteValues = 256

// codeWriter writes from the end, so that it knows the length of a subtree when it comes to the jump over that.
type codeWriter struct {
	spellings map[question][]int
	stoppers  int
	backwards []float64
}

func (w *codeWriter) number(n int) {
	w.backwards = append(w.backwards, float64(n%w.stoppers))
	for n /= w.stoppers; n > 0; n /= byteValues - w.stoppers {
		n--
		w.backwards = append(w.backwards, float64(w.stoppers+n%(byteValues-w.stoppers)))
	}
}

func (w *codeWriter) node(s *subtree) {
	w.child(s.no)
	after := len(w.backwards)
	if w.child(s.yes); s.yes.end == notAnEnd {
		w.number(2 * (len(w.backwards) - after))
	}
	for _, n := range slices.Backward(w.spellings[s.question]) {
		w.number(n)
	}
}

func (w *codeWriter) child(s *subtree) {
	if s.end == notAnEnd {
		w.node(s)
	} else {
		w.number(2*s.end + 1)
	}
}
