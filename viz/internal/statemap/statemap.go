// Package statemap tabulates what policies do in each state of a model, for the map of a report.
package statemap

import (
	"cmp"
	"context"
	"math/bits"
	"slices"
	"strings"

	"dtshrink/internal/certify/bind"
	"dtshrink/internal/model"
	"dtshrink/tree"
)

// Chart has a row for each state that fits into a report. Decision states come first, and then the most visited.
type Chart struct {
	States int // of the model
	// IsTable says that the states are those of a table, which has no runs and so no visits.
	IsTable bool
	// Figure, if set, names a number that each policy has in each row.
	Figure string
	Vars   []Var
	// Initial marks the rows of the initial states.
	Initial  []bool
	Policies []Policy // in the order given
}

// Var is a variable, with its value in each row.
type Var struct {
	model.Var
	Values []int32
	// Numbers, if set, holds the real number that each value stands for.
	Numbers []float64
	// Step is set if those numbers lie on a grid.
	Step float64
}

// Policy is what one policy does, by row.
type Policy struct {
	Root    *tree.Node // nil for a scheduler or a table
	Plays   []Play
	Ends    []*tree.Node // the node that decides; nil where no tree is asked
	Visits  []float64    // expected in one run
	Figures []float64
	// Differs says that the first policy makes other choices or, for a table, that the tree is wrong.
	Differs []bool
}

// Play is what happens in a state.
type Play struct {
	Kind   Kind
	Action string
}

// Kind tells why a state does what it does.
type Kind int

// The kinds.
const (
	Chosen   Kind = iota // the policy makes one choice
	Mixed                // several choices have its action, and one is drawn at random
	FallBack             // the state does not offer its action
	Forced               // there is only one choice
	Ended                // the objective is decided
)

// A chart takes about mostBytes of a report, which leaves that under 5 MB with its trees. Packed, what a policy does
// in a row takes at most about policyBytes, and a byte holds about bitsInAByte of a value.
const (
	mostBytes   = 2_500_000
	policyBytes = 9
	bitsInAByte = 5
)

// New tabulates as many states as fit into a report.
func New(ctx context.Context, m *model.Model, policies []*bind.Policy) (*Chart, error) {
	visits, weight := make([][]float64, len(policies)), make([]float64, m.States())
	for k, p := range policies {
		runs, err := p.Runs(ctx)
		if err != nil {
			return nil, err
		}
		visits[k] = runs.Visits
		for s, x := range visits[k] {
			weight[s] += x
		}
	}
	perRow := 1 + policyBytes*len(policies)
	for _, v := range m.Vars {
		perRow += 1 + bits.Len32(uint32(v.High-v.Low))/bitsInAByte
	}
	states := mostVisited(m, weight, max(mostBytes/perRow, 1))
	c := &Chart{States: m.States()}
	initial := make([]bool, m.States())
	for _, s := range m.Starts[:m.Initials] {
		initial[s] = true
	}
	for _, s := range states {
		c.Initial = append(c.Initial, initial[s])
	}
	for v, variable := range m.Vars {
		values := make([]int32, len(states))
		for i, s := range states {
			values[i] = m.Get(m.State(s), v)
		}
		c.Vars = append(c.Vars, Var{Var: variable, Values: values})
	}
	for k, p := range policies {
		if ctx.Err() != nil {
			break
		}
		c.Policies = append(c.Policies, follow(m, p, policies[0], states, visits[k]))
	}
	return c, ctx.Err()
}

// mostVisited picks and orders the states of a chart.
func mostVisited(m *model.Model, weight []float64, most int) []int32 {
	var deciding, others []int32
	for s := range int32(m.States()) {
		if m.Decides(s) {
			deciding = append(deciding, s)
		} else {
			others = append(others, s)
		}
	}
	byWeight := func(a, b int32) int { return cmp.Or(cmp.Compare(weight[b], weight[a]), cmp.Compare(a, b)) }
	slices.SortFunc(deciding, byWeight)
	if len(deciding) >= most {
		return deciding[:most]
	}
	slices.SortFunc(others, byWeight)
	return append(deciding, others[:min(len(others), most-len(deciding))]...)
}

func follow(m *model.Model, p, first *bind.Policy, states []int32, visits []float64) (own Policy) {
	own.Root = p.Tree
	var choices, firsts []int32
	for _, s := range states {
		var end *tree.Node
		if p.End != nil && m.Decides(s) {
			end = p.End(s)
		}
		choices, firsts = m.Played(choices[:0], s, p.Choose), m.Played(firsts[:0], s, first.Choose)
		own.Plays = append(own.Plays, playIn(m, s, choices, end))
		own.Ends = append(own.Ends, end)
		own.Visits = append(own.Visits, visits[s])
		own.Differs = append(own.Differs, !slices.Equal(choices, firsts))
	}
	return own
}

// playIn names the choices that a state plays, as its leaf does if that is the model's name for them.
func playIn(m *model.Model, s int32, choices []int32, end *tree.Node) Play {
	switch {
	case m.Ends(s):
		return Play{Kind: Ended}
	case !m.Decides(s):
		return Play{Forced, m.NamesOf(s, choices)[0]}
	}
	kind := Chosen
	if len(choices) > 1 {
		kind = Mixed
	}
	if end != nil && len(end.Actions) == 1 {
		action, err := m.FindAction(end.Actions[0])
		if err == nil && action > model.Random && slices.Equal(m.Select(nil, s, action), choices) {
			return Play{kind, end.Actions[0]}
		}
	}
	if slices.Equal(choices, m.Fallback(nil, s)) {
		return Play{Kind: FallBack}
	}
	return Play{kind, strings.Join(m.NamesOf(s, choices), " or ")}
}
