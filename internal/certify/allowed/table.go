// Package allowed checks that a tree plays only what a controller with no model allows. The controller is a table,
// or another tree. The check reads a tree by its names and numbers, and uses nothing that a search has computed.
package allowed

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"sort"
	"strconv"

	"dtshrink/internal/certify/bind"
	"dtshrink/internal/certify/reach"
	"dtshrink/internal/model/feature"
	"dtshrink/internal/model/grid"
	"dtshrink/internal/model/tabular"
	"dtshrink/tree"
)

// Bound is a tree that has been read against a table.
type Bound struct {
	*tabular.Reading

	table  *tabular.Table
	root   *node
	values bind.Values
	grid   []tree.Axis // that the tree records, unless the states are its centres already
	cuts   Path        // the bounds that have cut through the cell being checked
	// If the states are boxes, overlay lists the ends of each, and those of the boxes in which the controller is silent.
	ends   [][]*node
	silent []*node
}

type node struct {
	source   *tree.Node
	children []*node
	branch   func(s int32) int // nil for a test of the kind AtMost
	column   *tabular.Column   // of such a test
	bound    float64           // that it means
	// The states of a bin below firstCut pass such a test, and those from firstFailing on fail it. The bound cuts through
	// the cell of any bin between.
	firstCut, firstFailing int32
	actions                []int32   // of a leaf, sorted
	numbers                []float64 // of its first action, as the tree has that
}

// Handle is a table with the names of its categories, as in bind.Names. It underlies the public table.Table.
type Handle struct {
	table      *tabular.Table
	categories map[string][]string
	marks      Marks
	game       *reach.Game
}

// NewHandle wraps a table.
func NewHandle(t *tabular.Table, categories map[string][]string) *Handle {
	return &Handle{table: t, categories: categories, marks: Marks{Rule: Some}}
}

// With returns a handle for other rows, with the same categories.
func (h *Handle) With(t *tabular.Table) *Handle { return NewHandle(t, h.categories) }

// Table returns the table.
func (h *Handle) Table() *tabular.Table { return h.table }

// values lets the tests of a tree read the states of the table.
func (h *Handle) values(reading *tabular.Reading) bind.Values {
	t, categories := h.table, h.categories
	return bind.Values{
		Variable: reading.Column,
		Number: func(name string, v int, value tree.Value) (float64, error) {
			list := categories[t.Columns[v].Name]
			if list == nil {
				list = categories[strconv.Itoa(v)]
			}
			return bind.NumberOf(name, value, list, true)
		},
		In: func(s int32, v int) float64 { return t.Columns[v].Values[t.Columns[v].Bins[s]] },
	}
}

// Bind reads a tree against a table. An action that the table does not have is allowed nowhere.
func (h *Handle) Bind(root *tree.Node) (*Bound, error) {
	if err := root.Validate(); err != nil {
		return nil, err
	}
	reading, err := h.table.Read(root)
	if err != nil {
		return nil, err
	}
	b := &Bound{Reading: reading, table: h.table, values: h.values(reading)}
	if h.table.Grid() == nil {
		b.grid = root.Grid
	}
	b.root, err = b.bind(root)
	return b, err
}

// Branch compiles a test of the tree that is no bound, as bind.Values.Branch does.
func (b *Bound) Branch(t *tree.Test) (func(s int32) int, error) {
	return b.values.AtCentres(t, b.grid).Branch(t)
}

func (b *Bound) bind(source *tree.Node) (n *node, err error) {
	n = &node{source: source}
	switch t := source.Test; {
	case t == nil:
		for _, name := range source.Actions {
			n.actions = append(n.actions, b.Action(name))
		}
		slices.Sort(n.actions)
		n.actions, n.numbers = slices.Compact(n.actions), tabular.ParseAction(source.Actions[0]).Outputs
	case t.Kind == tree.AtMost:
		var column int
		column, err = b.Column(t.Var, false)
		bound := t.Bound
		if axis, ok := grid.Find(b.Borders, t.Var); ok {
			bound = axis.Meant(bound)
		}
		n.setBound(&b.table.Columns[column], bound)
	default:
		n.branch, err = b.Branch(t)
	}
	for i := 0; i < len(source.Children) && err == nil; i++ {
		n.children = append(n.children, nil)
		n.children[i], err = b.bind(source.Children[i])
	}
	return n, err
}

// setBound makes a node the test column <= bound. A cell reaches from above its lower border up to its upper one.
func (n *node) setBound(column *tabular.Column, bound float64) {
	binsUpTo := func(x float64) int32 {
		return int32(sort.Search(len(column.Values), func(bin int) bool { return column.Values[bin] > x }))
	}
	n.column, n.bound = column, bound
	axis := column.Axis
	if axis == nil {
		n.firstCut, n.firstFailing = binsUpTo(bound), binsUpTo(bound)
		return
	}
	cell := axis.Cell(n.bound)
	n.firstCut, n.firstFailing = binsUpTo(axis.Border(cell-1)), binsUpTo(axis.Border(cell))
	if n.bound >= axis.Border(cell) {
		n.firstCut = n.firstFailing
	} else if n.bound <= axis.Border(cell-1) {
		n.firstFailing = n.firstCut
	}
}

// eachEnd calls visit for each node at which some point of state s ends: a leaf, or a test that has no branch for it.
func (b *Bound) eachEnd(s int32, visit func(*node)) {
	if b.ends == nil {
		b.follow(b.root, s, visit)
		return
	}
	for _, n := range b.ends[s] {
		visit(n)
	}
}

func (b *Bound) follow(n *node, s int32, visit func(*node)) {
	for n.children != nil {
		if n.branch != nil {
			i := n.branch(s)
			if i < 0 {
				break
			}
			n = n.children[i]
			continue
		}
		switch bin := n.column.Bins[s]; {
		case bin < n.firstCut:
			n = n.children[0]
		case bin >= n.firstFailing:
			n = n.children[1]
		default: // the bound cuts through the cell
			sides := n.children
			b.cuts.Branches(&tree.Test{Var: n.column.Name, Bound: n.bound}, func(i int) { b.follow(sides[i], s, visit) })
			return
		}
	}
	visit(n)
}

// fault returns a node at which some point of state s ends and that breaks the rule for some allowed actions, or nil.
func (b *Bound) fault(s int32, rule Rule, allowed []int32) (fault *node) {
	b.eachEnd(s, func(n *node) {
		if fault == nil && !obeys(rule, n.actions, allowed) {
			fault = n
		}
	})
	return fault
}

func (b *Bound) allowedIn(s int32) []int32 { return b.table.Sets[b.table.Set[s]] }

// IsWrong reports whether the tree breaks a rule anywhere in a state. The table must be the one Under that rule.
func (b *Bound) IsWrong(s int32, rule Rule) bool {
	return b.fault(s, rule, b.allowedIn(s)) != nil
}

// End returns the node that decides for a state, or for the centre of its cell.
func (b *Bound) End(s int32) *tree.Node { return b.end(s).source }

func (b *Bound) end(s int32) *node {
	n := b.root
	for n.children != nil {
		i := 1
		if n.branch != nil {
			i = n.branch(s)
		} else if n.column.Values[n.column.Bins[s]] <= n.bound {
			i = 0
		}
		if i < 0 {
			break
		}
		n = n.children[i]
	}
	return n
}

// Fault is a state in which a tree breaks the rule.
type Fault struct {
	State int
	Plays []string // none if a test has no branch for the state
	// Cut is set if the tree is right at the centre of the cell, and wrong in another part of it.
	Cut bool
}

// checkEvery is the number of states between two looks at the context.
const checkEvery = 1 << 12

// Check counts the states in which the tree breaks a rule, and returns the first of them, up to a number. The table
// must be the one Under that rule. A state with no set of actions is passed over.
func (b *Bound) Check(ctx context.Context, rule Rule, most int) (wrong int, first []Fault, err error) {
	if err := b.overlay(ctx); err != nil {
		return 0, nil, err
	}
	for s := range b.table.States() {
		if s%checkEvery == 0 && ctx.Err() != nil {
			return 0, nil, ctx.Err()
		}
		allowed := b.allowedIn(int32(s))
		if allowed == nil {
			continue
		}
		if n := b.fault(int32(s), rule, allowed); n != nil {
			if wrong++; wrong <= most {
				first = append(first, Fault{s, n.source.Actions, obeys(rule, b.end(int32(s)).actions, allowed)})
			}
		}
	}
	return wrong, first, nil
}

// Verdict has the fields of table.Verdict.
type Verdict struct {
	WrongStates int
	Examples    []string
	AtCentres   bool
}

const mostExamples = 5

var silences = map[string]string{tree.None: "the table does not list that state", tree.Target: "that is in the target"}

// Judge checks a tree in every state of the table, and words the first faults.
func (h *Handle) Judge(ctx context.Context, root *tree.Node, rule Rule) (Verdict, error) {
	h, err := h.Under(rule)
	if err != nil {
		return Verdict{}, err
	}
	bound, err := h.Bind(grid.Guarded(root))
	if err != nil {
		return Verdict{}, err
	}
	wrong, faults, err := bound.Check(ctx, rule, mostExamples)
	verdict, rows := Verdict{WrongStates: wrong, AtCentres: bound.AtCentres}, h.table
	for _, fault := range faults {
		plays := "has no branch"
		if fault.Plays != nil {
			plays = "may play " + tree.Leaf(fault.Plays...).Label()
		}
		if fault.Cut {
			plays += " in a part of the cell that a bound cuts off"
		}
		wanted := tree.Leaf(rows.NamesOf(rows.Sets[rows.Set[fault.State]])...).Label()
		why := cmp.Or(silences[wanted], "the table allows "+wanted)
		verdict.Examples = append(verdict.Examples,
			fmt.Sprintf("in %s the tree %s, but %s", rows.Describe(fault.State), plays, why))
	}
	return verdict, err
}

// RefuseTestsOf returns an error if a tree tests one of some columns.
func (h *Handle) RefuseTestsOf(root *tree.Node, ignored []string) error {
	if len(ignored) == 0 {
		return nil
	}
	reading, err := h.table.Read(root)
	if err != nil {
		return err
	}
	for _, name := range ignored {
		if slices.Contains(h.table.Dropped, name) {
			continue
		}
		column, err := h.table.FindColumn(name)
		if err != nil {
			return err
		}
		isIgnored := func(tested string) bool { return reading.ColumnName(tested) == h.table.Columns[column].Name }
		if slices.ContainsFunc(feature.Nodes(root), func(n *tree.Node) bool {
			return n.Test != nil && slices.ContainsFunc(feature.Reads(n.Test), isIgnored)
		}) {
			return fmt.Errorf("the tree tests %s, which is to be ignored", name)
		}
	}
	return nil
}
