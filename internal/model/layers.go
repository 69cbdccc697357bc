package model

import (
	"container/heap"
	"context"
	"slices"
)

// counts is a heap.
type counts []int32

func (h counts) Len() int           { return len(h) }
func (h counts) Less(i, j int) bool { return h[i] < h[j] }
func (h counts) Swap(i, j int)      { h[i], h[j] = h[j], h[i] }
func (h *counts) Push(x any)        { *h = append(*h, x.(int32)) }

func (h *counts) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}

// frontier holds the layer at hand, and the states that wait for later ones.
type frontier struct {
	count   int32
	layer   []int32
	waiting map[int32][]int32 // by count
	due     counts
	// By state: the last count, plus one, for which it was put in a layer and made to wait.
	inLayer, inWaiting []int32
}

// reach notes that a run can be in a state with a count.
func (f *frontier) reach(s, count int32) {
	switch {
	case count == f.count && f.inLayer[s] != count+1:
		f.inLayer[s] = count + 1
		f.layer = append(f.layer, s)
	case count != f.count && f.inWaiting[s] != count+1:
		f.inWaiting[s] = count + 1
		if f.waiting[count] == nil {
			heap.Push(&f.due, count)
		}
		f.waiting[count] = append(f.waiting[count], s)
	}
}

// advance turns to the next layer, and reports whether there is one.
func (f *frontier) advance() bool {
	if len(f.due) == 0 {
		return false
	}
	f.count = heap.Pop(&f.due).(int32)
	f.layer = f.layer[:0]
	for _, s := range f.waiting[f.count] {
		f.reach(s, f.count)
	}
	delete(f.waiting, f.count)
	return true
}

// expand reaches the successors of a state of the layer, and returns the number of its transitions.
func (u *unfolder) expand(f *frontier, s int32) (transitions int) {
	if ends, _ := u.Ends(u.base.verdicts[s], f.count); ends {
		return 1
	}
	m := u.base
	for c := m.ChoiceStart[s]; c < m.ChoiceStart[s+1]; c++ {
		if branches := m.uneven[c]; branches != nil {
			for _, b := range branches {
				f.reach(b.To, u.After(f.count, b.Reward))
			}
			transitions += len(branches)
			continue
		}
		to, _ := m.Row(c)
		next := u.after(f.count, c)
		for _, t := range to {
			f.reach(t, next)
		}
		transitions += len(to)
	}
	return transitions
}

// eachLayer calls visit with the states and the number of transitions of each layer in turn, until that returns an
// error.
func (u *unfolder) eachLayer(ctx context.Context,
	visit func(count int32, states []int32, transitions int) error) error {
	n := u.base.States()
	f := &frontier{waiting: map[int32][]int32{0: slices.Clone(u.base.Starts)}, due: counts{0},
		inLayer: make([]int32, n), inWaiting: make([]int32, n)}
	for f.advance() && ctx.Err() == nil {
		transitions := 0
		for i := 0; i < len(f.layer); i++ {
			transitions += u.expand(f, f.layer[i])
		}
		if err := visit(f.count, f.layer, transitions); err != nil {
			return err
		}
	}
	return ctx.Err()
}
