package explore

import (
	"math"
	"slices"

	"dtshrink/internal/model"
	"dtshrink/internal/model/sparse"
)

// Replayer takes steps in single states of a model that is built, to tell which
// of its choices another tool means. It is not safe for concurrent use.
type Replayer struct {
	e        *explorer
	m        *model.Model
	unsynced []bool     // by sync: it is one unlabelled command
	commands []*Command // as the explorer numbers them
	other    sparse.Row
}

// NewReplayer prepares for a model and the program that it came from. For a listed model, the program has only
// variables.
func NewReplayer(p *Program, m *model.Model) *Replayer {
	r := &Replayer{e: newExplorer(p, model.Limit{}, nil), m: m}
	for _, s := range p.Syncs {
		r.unsynced = append(r.unsynced, s.Action == "")
		for _, part := range s.Parts {
			for i := range part {
				r.commands = append(r.commands, &part[i])
			}
		}
	}
	return r
}

func (r *Replayer) enter(s int32) {
	r.e.env.Err = nil
	r.e.enter(r.m.State(s))
}

// Move is commands that are taken together.
type Move struct{ commands []*command }

// Compile prepares commands over the variables of the model.
func (r *Replayer) Compile(commands []Command) *Move {
	move := new(Move)
	for _, c := range commands {
		compiled := compileCommand(&c, &r.e.layout, r.e.sequential)
		compiled.guard = append(compiled.guard, c.Guard.Condition())
		move.commands = append(move.commands, &compiled)
	}
	r.e.makeRoom(len(commands))
	return move
}

// Enabled reports whether the guards of a move hold in a state.
func (r *Replayer) Enabled(move *Move, s int32) bool {
	r.enter(s)
	return !slices.ContainsFunc(move.commands, func(c *command) bool { return !c.enabled(&r.e.env) }) && r.e.env.Err == nil
}

// Likeness compares a choice with a move, by relative differences.
type Likeness struct {
	Choice   int32
	Outcomes float64 // the largest in a probability
	Reward   float64 // meaningful for a move that has the transient assignments of its commands
}

// Compare compares an enabled move with each choice of a state. It returns nothing for a move that cannot be taken.
func (r *Replayer) Compare(move *Move, s int32) (all []Likeness) {
	e, m := r.e, r.m
	r.enter(s)
	if e.expandOne(choice{commands: move.commands}, earning{}.plus(e.rewards, &e.env).total) != nil || e.env.Err != nil {
		return nil
	}
	for c := m.ChoiceStart[s]; c < m.ChoiceStart[s+1]; c++ {
		r.renumber(&r.other, c)
		all = append(all, Likeness{c, distance(&e.row, &r.other), difference(e.row.Reward, m.Earns(c))})
	}
	return all
}

// renumber sets a row to a choice of the model, with the states numbered as the replayer has them.
func (r *Replayer) renumber(row *sparse.Row, c int32) {
	row.Reset()
	to, prob := r.m.Row(c)
	for i, t := range to {
		row.Add(r.e.states.number(r.m.State(t)), prob[i])
	}
}

func difference(a, b float64) float64 {
	if a == b {
		return 0
	}
	return math.Abs(a-b) / max(math.Abs(a), math.Abs(b))
}

// distance compares two rows as distributions. A discount of 0 leaves the second one empty, and like any.
func distance(a, b *sparse.Row) (largest float64) {
	if len(b.To) > 0 && len(a.To) != len(b.To) {
		return math.Inf(1)
	}
	sumA, sumB := a.Sum(), b.Sum()
	for i, t := range b.To {
		k := a.Find(t)
		if k < 0 {
			return math.Inf(1)
		}
		largest = max(largest, difference(a.Prob[k]/sumA, b.Prob[i]/sumB))
	}
	return largest
}

// Deciding returns the commands that tell a choice of state s from the other choices of its Sync. If the Sync has no
// other choice there, it returns all the commands of the choice.
func (r *Replayer) Deciding(s, choice int32) []*Command {
	e := r.e
	r.enter(s)
	e.findEnabled()
	rank := int(choice - r.m.ChoiceStart[s])
	for rest := e.enabled; len(rest) > 0; {
		group := e.sameSync(rest)
		rest = rest[len(group):]
		parts := make([][]*Command, e.syncs[e.places[group[0]].sync].parts)
		for _, c := range group {
			parts[e.places[c].part] = append(parts[e.places[c].part], r.commands[c])
		}
		combinations := 1
		for _, part := range parts {
			combinations *= len(part)
		}
		if rank >= combinations {
			rank -= combinations
			continue
		}
		var taken []*Command
		for _, part := range slices.Backward(parts) {
			if len(part) > 1 || combinations == 1 {
				taken = append(taken, part[rank%len(part)])
			}
			rank /= len(part)
		}
		slices.Reverse(taken)
		return taken
	}
	return nil
}

// PRISMOrder lists the choices of a state as PRISM's explicit engine numbers them: the
// unlabelled ones first, the first module varying fastest, and none that repeats another.
func (r *Replayer) PRISMOrder(s int32) []int32 {
	e := r.e
	r.enter(s)
	e.findEnabled()
	var unlabelled, labelled []int32
	first := r.m.ChoiceStart[s]
	for rest := e.enabled; len(rest) > 0; {
		group := e.sameSync(rest)
		rest = rest[len(group):]
		sync := e.places[group[0]].sync
		counts := make([]int32, e.syncs[sync].parts)
		for _, c := range group {
			counts[e.places[c].part]++
		}
		choices := firstFastest(first, counts)
		first += int32(len(choices))
		if r.unsynced[sync] {
			unlabelled = append(unlabelled, choices...)
		} else {
			labelled = append(labelled, r.distinct(choices)...)
		}
	}
	return append(r.distinct(unlabelled), labelled...)
}

// firstFastest lists the choices of one Sync with the first part varying fastest, as PRISM does. The model numbers
// them from first, with the last part varying fastest. Counts has the enabled commands of each part.
func firstFastest(first int32, counts []int32) []int32 {
	choices, stride := []int32{first}, int32(1)
	for _, count := range slices.Backward(counts) {
		var longer []int32
		for _, c := range choices {
			for i := range count {
				longer = append(longer, c+i*stride)
			}
		}
		choices, stride = longer, stride*count
	}
	return choices
}

func (r *Replayer) distinct(choices []int32) (kept []int32) {
	const prismEpsilon = 1e-12
	for _, c := range choices {
		r.renumber(&r.e.row, c)
		repeats := func(earlier int32) bool {
			r.renumber(&r.other, earlier)
			return distance(&r.e.row, &r.other) <= prismEpsilon
		}
		if !slices.ContainsFunc(kept, repeats) {
			kept = append(kept, c)
		}
	}
	return kept
}
