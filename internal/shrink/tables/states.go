package tables

import (
	"cmp"
	"context"
	"fmt"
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

// fromTable makes a row of each state of a table.
func (r *reduction) fromTable(ctx context.Context, t *allowed.Handle, input *tree.Node) error {
	rows, err := r.narrowed(t.Table())
	if err != nil {
		return err
	}
	if rows.Regions != nil {
		return r.fromRegions(ctx, t, rows, input)
	}
	if r.Domain {
		if rows, err = rows.WithUnlisted(nil); err != nil {
			return err
		}
	}
	if err := r.addStates(ctx, t, t.With(rows), input); err != nil {
		return err
	}
	r.actions = rows.Actions
	r.conflict = func(point []int32) string { return r.describeConflict(rows, point) }
	if r.useSets(rows.Sets); r.Rule == allowed.NearNumber && r.Budget.Loss > 0 {
		err = r.useNumbers(rows, t.Table().OutputCount(), tabular.NewTolerance(r.Budget.Loss))
	}
	r.Set = rows.Set
	return err
}

// narrowed returns a table with only those actions in each state among which a leaf may choose.
func (r *reduction) narrowed(rows *tabular.Table) (*tabular.Table, error) {
	tolerance := tabular.NewTolerance(*cmp.Or(r.MostError(), new(0.0)))
	switch {
	case r.Rule == allowed.NearBest:
		return rows.NearBest(tolerance), nil
	case r.Rule.IsByNorm():
		return rows.NearPreferred(r.Rule == allowed.GreatestNorm, tolerance)
	}
	return rows, nil
}

// begin makes the task for the rows of a table, with no columns yet. The controller is what a tree is judged on.
func (r *reduction) begin(controller *allowed.Handle, rows *tabular.Table) error {
	r.task = &task{states: controller.Table().States(), namer: treetext.ColumnNamer(rows.Names()), grid: rows.Grid()}
	r.judge = func(ctx context.Context, root *tree.Node) (*verdict.Verdict, error) {
		return verdict.OfTable(ctx, controller, root, r.Asked)
	}
	r.Ignore = slices.DeleteFunc(slices.Clone(r.Ignore),
		func(name string) bool { return slices.Contains(rows.Dropped, name) })
	for i, name := range r.Ignore {
		column, err := rows.FindColumn(name)
		if err != nil {
			return fmt.Errorf("reduce.TableOptions.Ignore: %w", err)
		}
		r.Ignore[i] = rows.Columns[column].Name
	}
	return nil
}

// addStates makes the columns for the states of a table.
func (r *reduction) addStates(ctx context.Context, controller, states *allowed.Handle, input *tree.Node) error {
	rows := states.Table()
	if err := r.begin(controller, rows); err != nil {
		return err
	}
	r.chooseGrid(controller.Table())
	tested := slices.DeleteFunc(slices.Clone(rows.Columns),
		func(c tabular.Column) bool { return slices.Contains(r.Ignore, c.Name) })
	for i := range tested {
		c, values := &tested[i], tested[i].Values
		if at := slices.IndexFunc(r.grid, func(a tree.Axis) bool { return a.Var == c.Name }); at >= 0 && r.hasOwnCells {
			c.Axis, values = (*grid.Axis)(&r.grid[at]), slices.Clone(values)
			for bin, x := range values { // an equality reads the centre
				values[bin] = c.Axis.CentreOf(x)
			}
		}
		r.add(column{name: c.Name, bound: c.Bound, lastBin: lastAtMost(c.Values), values: values}, c.Bins)
	}
	r.useTests(tested)
	if input == nil {
		return nil
	}
	return r.addInput(ctx, states, input)
}

// chooseGrid gives a CSV the cells of its evenly spaced columns, if whole weights or a domain need them.
func (r *reduction) chooseGrid(rows *tabular.Table) {
	isIgnored := func(a tree.Axis) bool { return slices.Contains(r.Ignore, a.Var) }
	if r.hasOwnCells = r.grid == nil && (r.Domain || r.Learns()); r.hasOwnCells {
		r.grid = slices.DeleteFunc(rows.Spacings(), isIgnored)
	}
	for i, a := range r.grid {
		r.grid[i].Bounded = r.Domain && !isIgnored(a)
	}
}

func (t *task) add(c column, bins []int32) {
	t.columns, t.Low, t.High = append(t.columns, c), append(t.Low, bins), append(t.High, bins)
}

// mostTestCells bounds the states times the tests of the input that become columns. Each takes about 16 bytes.
const mostTestCells = 1 << 26

// addInput makes a column of each test of the input that is no bound, and keeps the input if it is correct.
func (r *reduction) addInput(ctx context.Context, handle *allowed.Handle, input *tree.Node) error {
	bound, err := handle.Bind(input)
	if err != nil {
		return fmt.Errorf("reading the tree against the table: %w", err)
	}
	if err := r.warnOfInput(ctx, bound, input); err != nil {
		return err
	}
	input = r.inOwnNames(bound, input)
	if r.grid == nil && r.units == nil && grid.Matters(input) {
		r.grid = slices.Clone(input.Grid)
		for i := range r.grid {
			r.grid[i].Bounded = false
		}
	}
	if bound, err = handle.Bind(grid.With(input, r.grid)); err != nil {
		return err
	}
	if err := r.keepIfCorrect(ctx, input); err != nil {
		return err
	}
	known := map[string]bool{}
	for _, n := range feature.Nodes(input) {
		if n.Test == nil || n.Test.Kind == tree.AtMost || known[feature.Key(n.Test)] || r.isIgnored(n.Test) {
			continue
		}
		if _, isRich := r.richCut(n.Test); isRich {
			continue
		}
		known[feature.Key(n.Test)] = true
		if err := ctx.Err(); err != nil {
			return err
		}
		// A tree may use a test that is left out here, so no bound from the search holds for all trees.
		r.Relaxed = !r.addTest(bound, n.Test, len(known), handle.Table().States()) || r.Relaxed
	}
	return nil
}

// inOwnNames returns a tree with the table's names, and each bound as it is meant. A number that is only near an action
// stays as it is.
func (r *reduction) inOwnNames(bound *allowed.Bound, input *tree.Node) *tree.Node {
	actions := bound.ActionNames
	if r.Rule == allowed.NearNumber && r.Budget.Loss > 0 {
		actions = slices.Clone[[]string]
	}
	return treetext.Renamed(grid.OnBorders(input, bound.Borders), bound.ColumnName, actions)
}

func (r *reduction) keepIfCorrect(ctx context.Context, input *tree.Node) error {
	given := r.pruned(input, false)
	v, err := r.judge(ctx, given)
	if err == nil && r.isCorrect(v) {
		r.given = given
	}
	return err
}

func (r *reduction) warnOfInput(ctx context.Context, bound *allowed.Bound, input *tree.Node) error {
	if r.Budget != nil {
		v, err := r.judge(ctx, input)
		if err == nil && v.Outcome().Fails() && r.arena != nil {
			r.Warn(fmt.Sprintf("the input tree may not arrive within the budget from %s; repairing it",
				source.Count(v.Table.WrongStates, "cell")))
		} else if err == nil && v.Outcome().Fails() {
			r.Warn(fmt.Sprintf("the input tree misses the budget in %s; repairing it",
				source.Count(v.Table.WrongStates, "state")))
		}
		return err
	}
	wrong, _, err := bound.Check(ctx, allowed.Some, 0)
	if wrong > 0 {
		r.Warn(fmt.Sprintf("the input tree may play an action that the table does not allow in %s; repairing it",
			source.Count(wrong, "state")))
	}
	return err
}

// addTest makes a column of the n-th test of the input, and reports whether it could.
func (r *reduction) addTest(bound *allowed.Bound, test *tree.Test, n, states int) bool {
	branch, err := bound.Branch(test)
	if err != nil || test.Kind == tree.MultiWay || n*states > mostTestCells {
		return false
	}
	bins := make([]int32, states)
	for s := range bins {
		if bins[s] = int32(branch(int32(s))); bins[s] < 0 {
			return false // the test is undefined in this state
		}
	}
	r.add(column{test: test}, bins)
	return true
}

// isIgnored reports whether a test reads a variable that is to be ignored.
func (r *reduction) isIgnored(t *tree.Test) bool {
	return slices.ContainsFunc(feature.Reads(t),
		func(name string) bool { return slices.Contains(r.Ignore, r.namer(name)) })
}

func (r *reduction) testsIgnored(root *tree.Node) bool {
	return slices.ContainsFunc(feature.Nodes(root),
		func(n *tree.Node) bool { return n.Test != nil && r.isIgnored(n.Test) })
}

const mostConflicting = 5 // states in a message

// describeConflict lists states at a point, each of which allows other actions.
func (r *reduction) describeConflict(t *tabular.Table, point []int32) string {
	var lines []string
	listed := map[int32]bool{}
	for s, set := range t.Set {
		isThere := true
		for column, bin := range point {
			isThere = isThere && r.Low[column][s] == bin
		}
		if isThere && !listed[set] && len(lines) < mostConflicting {
			listed[set] = true
			lines = append(lines, t.Describe(s)+" allows "+tree.Leaf(t.NamesOf(t.Sets[set])...).Label())
		}
	}
	return "these states differ in nothing else:\n  " + strings.Join(lines, "\n  ")
}
