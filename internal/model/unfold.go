package model

import (
	"context"
	"fmt"
	"slices"

	"dtshrink/internal/model/sparse"
)

// unfolder makes the product of a model and a counter. The states with one count form a layer, and runs never go back
// to an earlier layer. So every strongly connected component lies in one layer, and is solved by itself.
type unfolder struct {
	base *Model
	*Counter
}

// after returns the count after a choice whose outcomes all cost the same.
func (u *unfolder) after(count, choice int32) int32 {
	if u.Reward == "" {
		return u.After(count, 1)
	}
	return u.After(count, u.base.costs[choice])
}

// measure counts the unfolded model without building it. If that passes the limit, it says how large it would get.
func (u *unfolder) measure(ctx context.Context, limit Limit, words int) (size Size, err error) {
	layers := 0
	err = u.eachLayer(ctx, func(count int32, states []int32, transitions int) error {
		layers++
		size.States += len(states)
		size.Transitions += transitions
		if limit.admits(size.States, size.Transitions, words) {
			return nil
		}
		// The estimate takes the layers to come to be as large as this one, and as far apart as those so far.
		left := float64(u.Top-count) * float64(layers) / float64(count+1)
		allStates := float64(size.States) + left*float64(len(states))
		allTransitions := float64(size.Transitions) + left*float64(transitions)
		need := allStates*float64(limit.bytesFor(1, 0, words)) + allTransitions*float64(limit.bytesFor(0, 1, words))
		room := fmt.Sprintf("there are %.1f GB here; lower the bound, or set mdp.Options.MaxStates to try all the same",
			float64(limit.Memory)/1e9)
		if limit.States > 0 {
			room = fmt.Sprintf("mdp.Options.MaxStates is %d; lower the bound, or raise that", limit.States)
		}
		return u.base.Objective.Bound.Pos.Errorf("%w", tooLarge(
			"the bound unfolds the model to about %.3g states and %.3g transitions, which need %.3g GB, but %s",
			allStates, allTransitions, need/1e9, room))
	})
	return size, err
}

// Unfold returns the product of a model and the counter that its bound needs.
func (m *Model) Unfold(ctx context.Context, limit Limit) (*Model, error) {
	perUnit, err := m.unitOfCosts()
	if err != nil {
		return nil, err
	}
	counter, err := m.Objective.Bound.NewCounter(m.Names(), perUnit)
	if err != nil {
		return nil, err
	}
	u := &unfolder{m, counter}
	out := m.withCounter(counter)
	out.Horizon = counter.Horizon()
	if out.Size, err = u.measure(ctx, limit, out.Words); err != nil {
		return nil, err
	}
	if limit.Progress != nil {
		limit.Progress(out.Size.States)
	}
	if err := u.build(ctx, out); err != nil {
		return nil, err
	}
	out.Size.Choices = out.Choices()
	out.listActions()
	if m.IsChain {
		counter.BaseState = nil
		return out, out.AsChain(ctx)
	}
	counter.Base = m
	return out, nil
}

// withCounter returns a model with the names of m and a counter, and with no states.
func (m *Model) withCounter(counter *Counter) *Model {
	return &Model{
		MDP:          m.Empty(),
		Layout:       counter.Extend(m.Vars),
		Objective:    m.Objective,
		Initials:     m.Initials,
		Chances:      m.Chances,
		Counter:      counter,
		Labels:       m.Labels,
		CommandText:  m.CommandText,
		NoValuations: m.NoValuations,
		Warnings:     m.Warnings,
		isListed:     m.isListed,
	}
}

// numbering finds the number of a state with a count.
type numbering struct {
	state  []int32            // by number; in rising order within a layer
	count  []int32            // by number
	layers map[int32][2]int32 // by count: the first number and the end
	recent []int32            // by state: the number that was last asked for
}

func (n *numbering) of(s, count int32) int32 {
	if i := n.recent[s]; n.count[i] == count && n.state[i] == s {
		return i
	}
	layer := n.layers[count]
	i, _ := slices.BinarySearch(n.state[layer[0]:layer[1]], s)
	n.recent[s] = layer[0] + int32(i)
	return n.recent[s]
}

func (u *unfolder) number(ctx context.Context, states int) (*numbering, error) {
	n := &numbering{
		state:  make([]int32, 0, states),
		count:  make([]int32, 0, states),
		layers: map[int32][2]int32{},
		recent: make([]int32, u.base.States()),
	}
	return n, u.eachLayer(ctx, func(count int32, states []int32, _ int) error {
		slices.Sort(states)
		n.layers[count] = [2]int32{int32(len(n.state)), int32(len(n.state) + len(states))}
		n.state = append(n.state, states...)
		for range states {
			n.count = append(n.count, count)
		}
		return nil
	})
}

func (u *unfolder) build(ctx context.Context, out *Model) error {
	m := u.base
	n, err := u.number(ctx, out.Size.States)
	if err != nil {
		return err
	}
	u.BaseState = n.state
	for _, s := range m.Starts {
		out.Starts = append(out.Starts, n.of(s, 0))
	}
	out.Roots = out.Starts[:out.Initials]
	out.Reserve(out.Size.Transitions, out.Size.Transitions)
	out.Packed = make([]uint64, len(n.state)*out.Words)
	var row sparse.Row
	for i, s := range n.state {
		if i%(1<<16) == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		count, packed := n.count[i], out.State(int32(i))
		copy(packed, m.State(s)) // the counter comes last, so the other variables keep their places
		out.Put(packed, len(m.Vars), count)
		if ends, reached := u.Ends(m.verdicts[s], count); ends {
			out.addEnded(reached)
			continue
		}
		for c := m.ChoiceStart[s]; c < m.ChoiceStart[s+1]; c++ {
			u.fillRow(&row, n, count, c)
			out.AddChoice(&row)
			out.Label = sparse.Push(out.Label, m.Label[c])
		}
		out.EndState()
	}
	return nil
}

// fillRow sets a row to a choice of the base model, as it is made at a given count.
func (u *unfolder) fillRow(row *sparse.Row, n *numbering, count, choice int32) {
	m := u.base
	row.Reset()
	row.Reward, row.Stop = m.Reward[choice], m.Stop[choice]
	if branches := m.uneven[choice]; branches != nil {
		for _, b := range branches {
			row.Add(n.of(b.To, u.After(count, b.Reward)), b.Prob)
		}
		return
	}
	to, prob := m.Row(choice)
	next := u.after(count, choice)
	for _, t := range to {
		row.To = append(row.To, n.of(t, next))
	}
	row.Prob = append(row.Prob, prob...)
}
