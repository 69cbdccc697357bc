package orders

import "slices"

// A cell c waits on two lists of successors: those of its input, with the number 2c, and those of its wish, with 2c +
// 1.
type waits struct {
	left []int32 // by list: the successors that have no rank yet
	// The lists that have the cell c are lists[first[c]:first[c+1]].
	first, lists []int32
}

func (d *draw) waits() waits {
	w := waits{left: make([]int32, 2*len(d.Cells)), first: make([]int32, len(d.Cells)+2)}
	each := func(visit func(list int32, successors []int32)) {
		for _, c := range d.order {
			visit(2*c, d.outcome(d.played[c]))
			if k := d.wished[c]; k != none && k != d.played[c] {
				visit(2*c+1, d.outcome(k))
			}
		}
	}
	each(func(list int32, successors []int32) {
		w.left[list] = int32(len(successors))
		for _, to := range successors {
			w.first[to+2]++
		}
	})
	for c := range len(w.first) - 1 {
		w.first[c+1] += w.first[c]
	}
	w.lists = make([]int32, w.first[len(w.first)-1])
	each(func(list int32, successors []int32) {
		for _, to := range successors {
			w.lists[w.first[to+1]] = list
			w.first[to+1]++
		}
	})
	return w
}

// rank ranks the cells from the target backwards. A cell is held once the successors of its input have their ranks. It
// gets its own once those of its wish have too, or its latest rank has come. If all cells wait for each other, those of
// one leaf give up their wish.
func (d *draw) rank() []int32 {
	w, ranks, priority := d.waits(), slices.Repeat([]int32{never}, len(d.Cells)), d.rng.Perm(len(d.inputs))
	held := slices.DeleteFunc(slices.Clone(d.order), func(c int32) bool { return w.left[2*c] > 0 })
	var ready []int32
	release := func(isReady func(c int32) bool) {
		kept := 0
		for _, c := range held {
			if isReady(c) {
				ready = append(ready, c)
			} else {
				held[kept], kept = c, kept+1
			}
		}
		held = held[:kept]
	}
	for rank := int32(1); len(held) > 0; rank++ {
		ready = ready[:0]
		release(func(c int32) bool { return w.left[2*c+1] == 0 || d.latest[c] <= rank })
		if len(ready) == 0 {
			first := slices.MinFunc(held, func(a, b int32) int { return priority[d.leafOf[a]] - priority[d.leafOf[b]] })
			release(func(c int32) bool { return d.leafOf[c] == d.leafOf[first] })
		}
		for _, c := range ready {
			ranks[c] = rank
			for _, list := range w.lists[w.first[c]:w.first[c+1]] {
				if w.left[list]--; w.left[list] == 0 && list%2 == 0 {
					held = append(held, list/2)
				}
			}
		}
	}
	return ranks
}
