package sparse

import "math"

// Components finds strongly connected components (Tarjan, 1972) without
// recursion. A search costs what it visits, whatever the size of the graph.
type Components struct {
	// Order lists the visited states, component after component, each
	// component after all that it can reach. Inside one, a state follows its
	// successors as far as cycles allow, which suits Gauss-Seidel sweeps.
	Order []int32
	Ends  []int32 // where each component ends in Order

	mark  []int32 // 0: unseen; positive: lowest link so far; negative: ^position in Order
	stack []frame
	open  []int32 // finished states whose component is not complete
	count int32
}

type frame struct {
	state, number, open int32
	next                []int32
}

// NewComponents prepares for graphs of n states.
func NewComponents(n int) *Components { return &Components{mark: Zeros[int32](n)} }

// Reset forgets all visits.
func (c *Components) Reset() {
	for _, s := range c.Order {
		c.mark[s] = 0
	}
	c.Order, c.Ends, c.count = c.Order[:0], c.Ends[:0], 0
}

// Position returns the index of s in Order, or -1 if it was not visited.
func (c *Components) Position(s int32) int32 { return ^c.mark[s] }

// Len returns the number of components.
func (c *Components) Len() int { return len(c.Ends) }

// Span returns the range of Order that holds component i.
func (c *Components) Span(i int) (first, end int32) {
	if i > 0 {
		first = c.Ends[i-1]
	}
	return first, c.Ends[i]
}

// Members returns the states of component i.
func (c *Components) Members(i int) []int32 {
	first, end := c.Span(i)
	return c.Order[first:end]
}

// Visit adds the components that root reaches. It asks once for the successors
// of each new state.
func (c *Components) Visit(root int32, successors func(s int32) []int32) {
	if c.mark[root] != 0 {
		return
	}
	for c.enter(root, successors); len(c.stack) > 0; {
		f := &c.stack[len(c.stack)-1]
		low, unseen := c.mark[f.state], int32(math.MinInt32)
		for i, t := range f.next {
			if m := c.mark[t]; m == 0 {
				unseen, f.next = t, f.next[i:] // t is looked at again on return
				break
			} else if m > 0 && m < low {
				low = m
			}
		}
		c.mark[f.state] = low
		if unseen >= 0 {
			c.enter(unseen, successors)
			continue
		}
		c.open = append(c.open, f.state)
		if low == f.number {
			for _, s := range c.open[f.open:] {
				c.mark[s] = ^int32(len(c.Order))
				c.Order = Push(c.Order, s)
			}
			c.open, c.Ends = c.open[:f.open], Push(c.Ends, int32(len(c.Order)))
		}
		c.stack = c.stack[:len(c.stack)-1]
	}
}

func (c *Components) enter(s int32, successors func(int32) []int32) {
	next := successors(s)
	for len(next) > 0 && (c.mark[next[0]] < 0 || next[0] == s) {
		next = next[1:]
	}
	if len(next) == 0 { // as for most states of a protocol, all successors have their components already
		c.mark[s] = ^int32(len(c.Order))
		c.Order = Push(c.Order, s)
		c.Ends = Push(c.Ends, int32(len(c.Order)))
		return
	}
	c.count++
	c.mark[s] = c.count
	c.stack = append(c.stack, frame{s, c.count, int32(len(c.open)), next})
}
