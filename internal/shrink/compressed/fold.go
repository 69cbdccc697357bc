package compressed

import (
	"context"
	"math"
	"slices"

	"dtshrink/internal/model/sparse"
)

// source is an MDP to be folded.
type source struct {
	*sparse.MDP
	starts []int32
	// chances, if set, has the probability of each start. The result then has one start, which draws one of those.
	chances []float64
	only    func(s int32) int32 // the only choice of a state, or several
	list    func(s int32, into *listing)
	lost    func(s int32) bool // whether every policy has the worst value in s
	worst   float64
}

const (
	several = -1
	// longestRow is the most successors that a state may have and still be
	// eliminated. Beyond it, copies of its row cost more than the state does.
	longestRow = 24
)

// folder folds an MDP: it eliminates each state that has one choice, by redirecting the transitions into it to its
// successors. One state of each cycle of such states is kept.
type folder struct {
	source
	whole *joiner
	out   *Part
	// through holds the distributions over the kept states that a run from an eliminated state reaches next.
	through *sparse.MDP
	onward  []int32 // by eliminated state: its distribution in through
	graph   *sparse.Components
	kept    []bool
	choice  []int32 // by state in graph.Order: the result of source.only
	number  []int32 // by state: its number in out, plus one

	row, step sparse.Row
	rows      *sparse.MDP // the distinct rows of the current state
	rowOf     []int32     // by choice of the current state
	distinct  rowSet
	slots     []int32
	listing   listing
}

// manyStates is the number of states at which a part reserves memory for its whole source, so that it need not be
// copied as it grows.
const manyStates = 1 << 16

// fold fills a part from a source, and adds it. The part's Origin then refers to the source.
func (j *joiner) fold(ctx context.Context, out *Part, from source) error {
	n := from.States()
	j.begin(out, from.Empty())
	f := &folder{source: from, whole: j, out: out, through: sparse.New(0, false), graph: sparse.NewComponents(n),
		kept: make([]bool, n), choice: make([]int32, n), number: make([]int32, n), onward: make([]int32, n),
		rows: sparse.New(0, false)}
	if from.chances != nil {
		out.Origin = []int32{from.starts[0]} // the state that draws has one choice, so no tree reads its variables
	}
	for _, s := range from.starts {
		f.kept[s] = true
		out.Starts = append(out.Starts, f.numbered(s))
	}
	if from.chances != nil {
		out.AddChoice(&sparse.Row{To: out.Starts, Prob: from.chances})
		j.endState(out, nil)
		out.Starts = []int32{0}
	}
	if from.IsBreadthFirst && n >= manyStates { // in this order the source is read in sequence
		for s := range from.Origins {
			f.eliminateFrom(s)
		}
	}
	for _, s := range from.starts {
		f.eliminateFrom(s)
	}
	for i := out.States(); i < len(out.Origin); i++ {
		if i%4096 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		if i == manyStates { // each state gains its fallback
			out.Reserve(from.Choices()+n, 2*len(from.To))
		}
		f.addState(out.Origin[i])
	}
	return nil
}

func (f *folder) numbered(s int32) int32 {
	if f.number[s] == 0 {
		f.out.Origin = sparse.Push(f.out.Origin, s)
		f.number[s] = int32(len(f.out.Origin))
	}
	return f.number[s] - 1
}

// eliminateFrom fills f.through for the states that a run from root passes before it meets a kept state.
func (f *folder) eliminateFrom(root int32) {
	done := int32(len(f.graph.Order))
	f.graph.Visit(root, func(s int32) []int32 {
		if f.choice[s] = f.only(s); f.lost(s) {
			f.kept[s] = f.kept[s] || math.IsInf(f.worst, 0)
			return nil
		}
		if f.choice[s] == several {
			f.kept[s] = true
			return nil
		}
		to, _ := f.Row(f.choice[s])
		return to
	})
	for _, s := range f.graph.Order[done:] {
		f.eliminate(s)
	}
}

// eliminate sets the distribution of a state, or else keeps the state. Its successors come before it, but for cycles.
func (f *folder) eliminate(s int32) {
	f.step.Reset()
	if f.lost(s) {
		f.step.Reward, f.step.Stop = f.worst, 1
	} else if c := f.choice[s]; c != several {
		to, prob := f.Row(c)
		for _, t := range to {
			f.kept[t] = f.kept[t] || f.graph.Position(t) >= f.graph.Position(s) // closes a cycle
		}
		// Most states of a protocol only pass a run on, and can share the distribution of their successor.
		if len(to) == 1 && !f.kept[to[0]] && prob[0] == 1 && f.Stop[c] == 0 && f.Reward[c] == 0 {
			f.onward[s] = f.onward[to[0]]
			return
		}
		if f.expand(&f.step, c); len(f.step.To) > longestRow {
			f.kept[s] = true
		}
	}
	if !f.kept[s] {
		f.onward[s] = int32(f.through.Choices())
		f.through.AddChoice(&f.step)
	}
}

// expand sets a row to choice c, with each eliminated successor replaced by its own distribution over kept states.
func (f *folder) expand(row *sparse.Row, c int32) {
	row.Reset()
	row.Reward, row.Stop = f.Reward[c], f.Stop[c]
	to, prob := f.Row(c)
	for i, t := range to {
		if f.kept[t] {
			row.Add(t, prob[i])
		} else {
			row.Mix(f.through, f.onward[t], prob[i])
		}
	}
}

// finalRow sets f.row to a choice, over the states of the result.
func (f *folder) finalRow(c int32) {
	to, _ := f.Row(c)
	for _, t := range to {
		if f.graph.Position(t) < 0 {
			f.eliminateFrom(t)
		}
	}
	f.expand(&f.row, c)
	for i, t := range f.row.To {
		f.row.To[i] = f.numbered(t)
	}
}

func (f *folder) addState(s int32) {
	f.listing.reset()
	switch f.row.Reset(); {
	case f.lost(s) && math.IsInf(f.worst, 0):
		f.row.Add(f.numbered(s), 1)
		if f.Collects() {
			f.row.Reward = -1 // without a cost, this loop would have the value 0
		}
	case f.lost(s):
		f.row.Reward, f.row.Stop = f.worst, 1
	case f.choice[s] != several:
		f.finalRow(f.choice[s])
	default:
		f.addDecision(s)
		return
	}
	f.out.AddChoice(&f.row)
	f.whole.endState(f.out, nil)
}

func (f *folder) addDecision(s int32) {
	f.list(s, &f.listing)
	f.rows.Truncate()
	f.distinct.reset()
	first := f.ChoiceStart[s]
	f.rowOf = f.rowOf[:0]
	for c := first; c < f.ChoiceStart[s+1]; c++ {
		f.finalRow(c)
		f.rowOf = append(f.rowOf, f.distinct.add(f.rows, 0, &f.row))
	}
	f.slots = f.slots[:0]
	f.distinct.reset()
	start := int32(f.out.Choices())
	for i := range f.listing.ends {
		mix, from := f.listing.mix(i), start
		if f.whole.Strict && i > 0 {
			if from++; len(mix) > 1 {
				f.slots = append(f.slots, 0) // a label that is offered twice is a random choice too
				continue
			}
		}
		if !slices.ContainsFunc(mix, func(c int32) bool { return f.rowOf[c-first] != f.rowOf[mix[0]-first] }) {
			mix = mix[:1] // a mean of equal rows would differ from them by rounding
		}
		f.row.Reset()
		for _, c := range mix {
			f.row.Mix(f.rows, f.rowOf[c-first], 1/float64(len(mix)))
		}
		f.slots = append(f.slots, f.distinct.add(f.out.MDP, from, &f.row)-start)
	}
	f.whole.endState(f.out, f.listing.resolve(f.slots))
}
