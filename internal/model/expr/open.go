package expr

import "slices"

// Reopen undoes the folding of the named constants into a resolved expression. Each of them becomes a Name that keeps
// its Value.
func (e *Expr) Reopen(constants []string) (*Expr, error) {
	if len(constants) == 0 {
		return e, nil
	}
	return (&reopening{constants, map[*Expr]*Expr{}}).reopen(e, 0)
}

type reopening struct {
	constants []string
	done      map[*Expr]*Expr
}

// reopen returns e itself if that does not depend on the constants.
func (r *reopening) reopen(e *Expr, depth int) (open *Expr, err error) {
	switch {
	case r.done[e] != nil:
		return r.done[e], nil
	case depth > 2*MaxDepth:
		return nil, TooDeep(e.Pos)
	case e.Op == Literal && slices.Contains(r.constants, e.Text):
		return &Expr{Op: Name, Type: e.Type, Text: e.Text, Value: e.Value}, nil
	case e.Origin != nil:
		if open, err = r.reopen(e.Origin, depth+1); open == e.Origin {
			open = e
		}
	default:
		open, err = r.reopenOperands(e, depth)
	}
	r.done[e] = open
	return open, err
}

func (r *reopening) reopenOperands(e *Expr, depth int) (*Expr, error) {
	args := make([]*Expr, len(e.Args))
	for i, arg := range e.Args {
		var err error
		if args[i], err = r.reopen(arg, depth+1); err != nil {
			return nil, err
		}
	}
	if slices.Equal(args, e.Args) {
		return e, nil
	}
	open, err := New(e.Pos, e.Op, args...)
	if err == nil {
		open.Type = e.Type
	}
	return open, err
}

// Names returns a use of each Name in e, in the order of their first use.
func (e *Expr) Names() (names []*Expr) {
	var walk func(*Expr)
	walk = func(e *Expr) {
		if e.Op == Name && !slices.ContainsFunc(names, func(known *Expr) bool { return known.Text == e.Text }) {
			names = append(names, e)
		}
		for _, arg := range e.Args {
			walk(arg)
		}
	}
	walk(e)
	return names
}
