package problem

import (
	"errors"

	"dtshrink/internal/certify/bind"
	"dtshrink/internal/model/explore"
	"dtshrink/tree"
)

// Close writes the main model under a tree over its names, in the model's own language. That must be PRISM's.
func (l *List) Close(root *tree.Node) explore.Closed {
	main := l.Main()
	closing := explore.Closing{Tree: root}
	if c := main.Counter; c != nil && bind.Tests(root, c.Name) {
		// The counter must also serve a kept property with a later bound.
		closing.Counter = new(*c)
		for _, p := range l.Problems {
			if p.Counter != nil && p.Counter.Name == c.Name && !p.Varied {
				closing.Counter.Top = max(closing.Counter.Top, p.Counter.Top)
			}
		}
	}
	if main.Program.Goal.Among != nil {
		for _, s := range main.Starts[:main.Initials] {
			values := make([]int32, len(main.Vars))
			main.Unpack(main.State(s), values)
			closing.Starts = append(closing.Starts, values[:len(main.Program.Vars)])
		}
	}
	return main.Program.Close(closing)
}

// OtherProperty is the warning for a closed model that has a Property.
const OtherProperty = "the property would mean something else on the closed model; " +
	"check the one in the comment at its top"

// Errors for a model or a tree that cannot be closed.
var (
	ErrNotPRISM = errors.New("only a PRISM model can be written in the PRISM language; write a .drn file")
	ErrNotNamed = errors.New("only a tree with one action a leaf, and tests like x <= 2, x == 3 or x - y <= 2, " +
		"can be written into a PRISM model; write a .drn file")
)
