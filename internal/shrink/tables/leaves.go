package tables

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"dtshrink/internal/certify/allowed"
	"dtshrink/internal/certify/verdict"
	"dtshrink/internal/format/treetext"
	"dtshrink/internal/model/feature"
	"dtshrink/internal/model/grid"
	"dtshrink/internal/model/tabular"
	"dtshrink/internal/source"
	"dtshrink/tree"
)

// mostLeafCells bounds the leaves times the columns of a tree that is searched. Each takes about 16 bytes.
const mostLeafCells = 1 << 26

// fromTree makes a row of each leaf of a tree. A tree with tests other than <= and == gets no rows, and is only pruned.
func (r *reduction) fromTree(ctx context.Context, input *tree.Node) error {
	r.task = &task{namer: treetext.ColumnNamer(r.Vars)}
	controller, err := r.numberActions(input)
	if err != nil {
		return err
	}
	r.judge = func(ctx context.Context, root *tree.Node) (*verdict.Verdict, error) {
		return verdict.OfTree(ctx, controller, root, r.Asked)
	}
	r.conflict = func([]int32) string { return "the actions of the tree depend on that" }
	var variables []string
	r.grid = controller.Grid
	isRich := grid.Matters(controller)
	for _, n := range feature.Nodes(controller) {
		if n.Test != nil {
			variables = append(variables, feature.Reads(n.Test)...)
			isRich = isRich || n.Test.Kind != tree.AtMost && n.Test.Kind != tree.Equal
		}
	}
	if err := r.checkIgnored(slices.Compact(slices.Sorted(slices.Values(variables)))); err != nil {
		return err
	}
	if given := r.pruned(controller, true); !r.testsIgnored(given) {
		r.given = given
	}
	r.states = countLeaves(controller, &allowed.Path{Grid: r.grid})
	r.addColumns(controller)
	if !isRich && len(r.columns)*(controller.Size()+1) <= mostLeafCells {
		return r.addLeaves(ctx, controller)
	}
	if r.given == nil {
		return fmt.Errorf("%w without testing %s, since a tree with such tests is only pruned; give its table too",
			ErrConflict, strings.Join(r.Ignore, ", "))
	}
	r.Warn("the tree has tests other than <= and ==, or very many, so it is only pruned; give its table for more")
	return nil
}

// checkIgnored puts the ignored variables in the tree's own names, and refuses those that nothing has.
func (r *reduction) checkIgnored(tested []string) error {
	r.Ignore = slices.Clone(r.Ignore)
	for i, name := range r.Ignore {
		column, isColumn := feature.Column(name)
		own := slices.IndexFunc(tested, func(other string) bool {
			number, ok := feature.Column(other)
			return other == r.namer(name) || ok && isColumn && number == column
		})
		if own >= 0 {
			r.Ignore[i] = tested[own]
		} else if !isColumn && !slices.Contains(r.Vars, name) {
			return fmt.Errorf("reduce.TableOptions.Ignore has %q, which the tree does not test%s", name,
				source.Nearest(name, tested))
		}
	}
	return nil
}

// numberActions lists the actions of a tree. It returns the tree with the user's names, and with only those actions
// in a leaf among which the goal lets it choose.
func (r *reduction) numberActions(input *tree.Node) (_ *tree.Node, err error) {
	leaves := feature.Actions(input)
	slices.SortFunc(leaves, func(a, b string) int {
		return tabular.CompareActions(tabular.ParseAction(a), tabular.ParseAction(b))
	})
	named, numbers, bySpelling := tabular.Namer(leaves, r.Actions), map[string]int32{}, map[string]int32{}
	for _, leaf := range leaves {
		name, err := named(leaf)
		if err != nil {
			return nil, err
		}
		spelling := tabular.Spelling(name)
		if _, known := bySpelling[spelling]; !known {
			bySpelling[spelling], r.actions = int32(len(r.actions)), append(r.actions, tabular.ParseAction(leaf).Named(name))
		}
		numbers[leaf] = bySpelling[spelling]
	}
	narrow := r.narrower()
	controller := treetext.Renamed(input, r.namer, func(names []string) (kept []string) {
		var set []int32
		for _, name := range names {
			set = append(set, numbers[name])
		}
		slices.Sort(set)
		set, failed := narrow(slices.Compact(set))
		if failed != nil {
			err = failed
		}
		for _, action := range set {
			kept = append(kept, r.actions[action].Name)
		}
		return kept
	})
	return controller, err
}

// addColumns makes a column of each variable, whose bins lie between the tree's bounds on it, and of each equality.
// The result thus keeps those bounds to their last digit, as it must to agree with the tree at every point.
func (r *reduction) addColumns(controller *tree.Node) {
	bounds, known := map[string][]float64{}, map[string]bool{}
	for _, n := range feature.Nodes(controller) {
		switch t := n.Test; {
		case t == nil || r.isIgnored(t):
		case t.Kind == tree.AtMost:
			bounds[t.Var] = append(bounds[t.Var], t.Bound)
		case !known[feature.Key(t)]:
			known[feature.Key(t)] = true
			r.columns = append(r.columns, column{test: t, bounds: 1})
		}
	}
	// The search takes an equality to be independent of the other tests on its variable.
	r.Relaxed = len(r.columns) > 0
	for _, name := range slices.Sorted(maps.Keys(bounds)) {
		own := slices.Compact(slices.Sorted(slices.Values(bounds[name])))
		bound := func(i int32) float64 { return own[i] }
		r.columns = append(r.columns, column{name: name, bounds: len(own), bound: bound, lastBin: lastAtMost(own)})
	}
}

// addLeaves adds a row for each leaf that a point can come to.
func (r *reduction) addLeaves(ctx context.Context, controller *tree.Node) error {
	low, high := make([]int32, len(r.columns)), make([]int32, len(r.columns))
	for i, c := range r.columns {
		high[i] = int32(c.bounds)
	}
	r.Low, r.High = make([][]int32, len(low)), make([][]int32, len(low))
	numbers, sets, cutOf := map[string]int32{}, map[string]int32{}, r.cutFinder()
	for i, a := range r.actions {
		numbers[a.Name] = int32(i)
	}
	var path allowed.Path
	var walk func(n *tree.Node)
	walk = func(n *tree.Node) {
		if ctx.Err() != nil {
			return
		}
		if n.Test == nil {
			if n.Actions != nil { // otherwise any action will do
				r.addRow(low, high, n.Actions, numbers, sets)
			}
			return
		}
		cut, isColumn := cutOf(n.Test)
		path.Branches(n.Test, func(child int) {
			if !isColumn {
				walk(n.Children[child])
				return
			}
			wasLow, wasHigh := low[cut.Column], high[cut.Column]
			if child == 0 {
				high[cut.Column] = min(wasHigh, cut.Bin)
			} else {
				low[cut.Column] = max(wasLow, cut.Bin+1)
			}
			walk(n.Children[child])
			low[cut.Column], high[cut.Column] = wasLow, wasHigh
		})
	}
	walk(controller)
	r.useSets(r.sets)
	return ctx.Err()
}

func (t *task) addRow(low, high []int32, actions []string, numbers, sets map[string]int32) {
	var set []int32
	for _, name := range actions {
		set = append(set, numbers[name])
	}
	slices.Sort(set)
	key := fmt.Sprint(set)
	if _, known := sets[key]; !known {
		sets[key], t.sets = int32(len(t.sets)), append(t.sets, slices.Compact(set))
	}
	t.Set = append(t.Set, sets[key])
	for i := range low {
		t.Low[i], t.High[i] = append(t.Low[i], low[i]), append(t.High[i], high[i])
	}
}
