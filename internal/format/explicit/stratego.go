package explicit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"dtshrink/internal/model/tabular"
	"dtshrink/internal/source"
	"dtshrink/tree"
)

// strategoFile is a strategy that UPPAAL Stratego has learned.
type strategoFile struct {
	Version        float64              `json:"version"`
	Representation string               `json:"representation"`
	Actions        map[string]string    `json:"actions"` // by number
	StateVars      []string             `json:"statevars"`
	PointVars      []string             `json:"pointvars"`
	Regressors     map[string]regressor `json:"regressors"` // by the values of the StateVars, as in (0,2)
}

// regressor has the values of the actions for one tuple of the StateVars.
type regressor struct {
	Type           string `json:"type"`
	Representation string `json:"representation"`
	// Minimize is a boolean or a number. A tree is a number, or an object with a test and two trees.
	Minimize any            `json:"minimize"`
	Trees    map[string]any `json:"regressor"` // by action
}

// valueTree is the value of one action over the PointVars.
type valueTree struct {
	action    int32
	column    int
	bound     float64
	low, high *valueTree // nil in a leaf
	value     float64
}

// entry is a regressor that has been read.
type entry struct {
	key   string
	state []float64
	trees []*valueTree
}

// MaxBoxes limits the boxes into which the trees of a strategy together cut the space.
const MaxBoxes = 1 << 20

// strategoReader overlays the trees of all actions. Each box of the overlay becomes a state, by one of its points.
type strategoReader struct {
	strategoFile
	file      string
	text      []byte
	names     []string // the StateVars, and then the PointVars
	builder   *tabular.Builder
	actions   map[string]int32
	minimizes *bool
	low, high []float64 // the box at hand, by column
	point     []float64
	boxes     int
}

func readStratego(ctx context.Context, f *source.File) (*tabular.Table, error) {
	text, err := f.Text()
	if err != nil {
		return nil, err
	}
	r := &strategoReader{file: f.Name, text: text, actions: map[string]int32{}}
	if err := source.DecodeJSON(f.Name, text, &r.strategoFile); err != nil {
		return nil, err
	}
	if err := r.readHead(); err != nil {
		return nil, err
	}
	var entries []entry
	for _, key := range slices.Sorted(maps.Keys(r.Regressors)) {
		e, err := r.readEntry(key)
		if err != nil {
			return nil, r.at(key).Errorf("the regressor for %s: %w", key, err)
		}
		entries = append(entries, e)
	}
	if entries == nil {
		return nil, errEmpty(r.file)
	}
	slices.SortStableFunc(entries, func(a, b entry) int { return slices.Compare(a.state, b.state) })
	root, err := r.byStateVars(ctx, entries, 0)
	if err != nil {
		return nil, err
	}
	return r.finish(root), nil
}

// at returns the place of a key in the file.
func (r *strategoReader) at(key string) source.Pos {
	return source.At(r.file, r.text, max(strings.Index(string(r.text), strconv.Quote(key)), 0))
}

func (r *strategoReader) readHead() error {
	r.names = slices.Concat(r.StateVars, r.PointVars)
	switch distinct := slices.Compact(slices.Sorted(slices.Values(r.names))); {
	case r.Version != 1:
		return r.at("version").Errorf("the version is %v, but only 1 is read", r.Version)
	case r.Representation != "map":
		return r.at("representation").Errorf("the representation is %q, but only \"map\" is read", r.Representation)
	case len(r.names) == 0 || len(r.names) > tabular.MaxColumns || len(distinct) < len(r.names) || distinct[0] == "":
		return r.at("statevars").Errorf("statevars and pointvars need from 1 to %d names in all, each different",
			tabular.MaxColumns)
	}
	var columns []tabular.Column
	for _, name := range r.names {
		columns = append(columns, tabular.Column{Name: name})
		r.low, r.high, r.point = append(r.low, math.Inf(-1)), append(r.high, math.Inf(1)), append(r.point, 0)
	}
	r.builder = tabular.NewBuilder(r.file, columns)
	for _, key := range slices.Sorted(maps.Keys(r.Actions)) {
		if number, ok := source.ParseIndex([]byte(key)); !ok || key != fmt.Sprint(number) {
			return r.at("actions").Errorf("an action has the key %q, want its number", key)
		}
		r.actions[key] = r.builder.Action(key)
	}
	return nil
}

func (r *strategoReader) readEntry(key string) (e entry, err error) {
	own := r.Regressors[key]
	minimizes := own.Minimize == true || own.Minimize == 1.0
	switch r.minimizes = cmp.Or(r.minimizes, &minimizes); {
	case own.Type != "act->point->val" || own.Representation != "simpletree":
		return e, fmt.Errorf("it is a %q of the type %q, but only a \"simpletree\" of \"act->point->val\" is read",
			own.Representation, own.Type)
	case !minimizes && own.Minimize != false && own.Minimize != 0.0:
		return e, errors.New("minimize must be 0 or 1")
	case minimizes != *r.minimizes:
		return e, errors.New("its minimize is not that of the others")
	case len(own.Trees) == 0:
		return e, errors.New("it has no allowed action, since none has a tree")
	}
	if e.state, err = r.readKey(key); err != nil {
		return e, err
	}
	for _, name := range slices.Sorted(maps.Keys(own.Trees)) {
		action, isListed := r.actions[name]
		if !isListed {
			return e, fmt.Errorf("it has the action %q, which the list of actions lacks", name)
		}
		t, err := r.readTree(own.Trees[name], action)
		if err != nil {
			return e, fmt.Errorf("the action %s: %w", name, err)
		}
		e.key, e.trees = key, append(e.trees, t)
	}
	return e, nil
}

func (r *strategoReader) readKey(key string) (state []float64, _ error) {
	if len(r.StateVars) == 0 && (key == "(1)" || key == "()") {
		return nil, nil
	}
	for _, item := range strings.Split(strings.TrimSuffix(strings.TrimPrefix(key, "("), ")"), ",") {
		x, isNumber := source.ParseNumber(strings.TrimSpace(item))
		if state = append(state, x); !isNumber || math.Abs(x) > math.MaxInt32 {
			return nil, fmt.Errorf("%q is no value of a variable", item)
		}
	}
	if len(state) != len(r.StateVars) {
		return nil, fmt.Errorf("it has %s, but there are %d statevars", source.Count(len(state), "value"), len(r.StateVars))
	}
	return state, nil
}

func (r *strategoReader) readTree(node any, action int32) (t *valueTree, err error) {
	if value, isLeaf := node.(float64); isLeaf {
		if *r.minimizes {
			value = 0 - value
		}
		return &valueTree{action: action, value: value}, nil
	}
	test, isTest := node.(map[string]any)
	if !isTest {
		return nil, fmt.Errorf("a leaf is %.40s, want a finite number", fmt.Sprint(cmp.Or(node, any("missing"))))
	}
	number, hasVar := test["var"].(float64)
	bound, hasBound := test["bound"].(float64)
	if !hasVar || !hasBound || number != math.Trunc(number) || number < 0 || number >= float64(len(r.PointVars)) {
		return nil, fmt.Errorf("a test needs a bound, and as its var the number of one of the %d pointvars",
			len(r.PointVars))
	}
	t = &valueTree{column: len(r.StateVars) + int(number), bound: bound}
	if t.low, err = r.readTree(test["low"], action); err == nil {
		t.high, err = r.readTree(test["high"], action)
	}
	return t, err
}

// byStateVars returns the boxes for some sorted entries that agree in the columns before one. A value of a state
// variable reaches halfway to the next one, and at most half a unit. The controller is silent between those.
func (r *strategoReader) byStateVars(ctx context.Context, entries []entry, column int) (*tree.Node, error) {
	if column == len(r.StateVars) {
		if len(entries) > 1 {
			return nil, r.at(entries[1].key).Errorf("%s and %s are the same state", entries[0].key, entries[1].key)
		}
		copy(r.point, entries[0].state)
		return r.overlay(ctx, entries[0].trees, nil, 0)
	}
	boxes, bounds := []*tree.Node{new(tree.Node)}, []float64{entries[0].state[column] - 0.5}
	for len(entries) > 0 {
		x := entries[0].state[column]
		same, next := slices.IndexFunc(entries, func(e entry) bool { return e.state[column] != x }), math.Inf(1)
		if same < 0 {
			same = len(entries)
		} else {
			next = entries[same].state[column]
		}
		own, err := r.byStateVars(ctx, entries[:same], column+1)
		if err != nil {
			return nil, err
		}
		end := min(x+0.5, max(x/2+next/2, x), math.Nextafter(next, x))
		if boxes, bounds, entries = append(boxes, own), append(bounds, end), entries[same:]; next > x+1 {
			boxes, bounds = append(boxes, new(tree.Node)), append(bounds, next-0.5)
		}
	}
	return balanced(r.names[column], boxes, bounds), nil
}

// balanced returns a tree that leads to box i between the bounds i − 1 and i.
func balanced(name string, boxes []*tree.Node, bounds []float64) *tree.Node {
	half := len(boxes) / 2
	if half == 0 {
		return boxes[0]
	}
	return tree.Split(name, bounds[half-1], balanced(name, boxes[:half], bounds),
		balanced(name, boxes[half:], bounds[half:]))
}

// overlay cuts the box at hand by some trees in turn. The leaves are those that the earlier trees have come to.
func (r *strategoReader) overlay(ctx context.Context, trees, leaves []*valueTree, depth int) (*tree.Node, error) {
	if len(trees) == 0 {
		return r.addBox(ctx, leaves)
	}
	t := trees[0]
	defer func(own *valueTree) { trees[0] = own }(t)
	for t.low != nil && (t.bound >= r.high[t.column] || t.bound <= r.low[t.column]) {
		if t.bound >= r.high[t.column] {
			t = t.low
		} else {
			t = t.high
		}
	}
	if t.low == nil {
		return r.overlay(ctx, trees[1:], append(leaves, t), depth)
	}
	if depth == tree.MaxDepth {
		return nil, source.Errorf(r.file, "the overlay of the trees of all actions is deeper than the limit of %d", depth)
	}
	low, high := r.low[t.column], r.high[t.column]
	trees[0], r.high[t.column] = t.low, t.bound
	yes, err := r.overlay(ctx, trees, leaves, depth+1)
	if err != nil {
		return nil, err
	}
	trees[0], r.low[t.column], r.high[t.column] = t.high, t.bound, high
	no, err := r.overlay(ctx, trees, leaves, depth+1)
	r.low[t.column] = low
	return tree.Split(r.names[t.column], t.bound, yes, no), err
}

func (r *strategoReader) addBox(ctx context.Context, leaves []*valueTree) (*tree.Node, error) {
	if r.boxes++; r.boxes > MaxBoxes {
		return nil, source.Errorf(r.file, "the overlay of the trees of all actions has more than the limit of %d boxes",
			MaxBoxes)
	}
	for column := len(r.StateVars); column < len(r.point); column++ {
		r.point[column] = pointIn(r.low[column], r.high[column])
	}
	for _, leaf := range leaves {
		if err := r.builder.AddValue(r.point, leaf.action, leaf.value, 0); err != nil {
			return nil, source.Errorf(r.file, "%w", err)
		}
	}
	return new(tree.Node), ctx.Err()
}

// pointIn returns a number above low and at most high.
func pointIn(low, high float64) float64 {
	switch middle := low/2 + high/2; {
	case math.IsInf(low, -1) && math.IsInf(high, 1):
		return 0
	case math.IsInf(high, 1):
		return min(max(math.Floor(low)+1, math.Nextafter(low, high)), math.MaxFloat64)
	case low < middle && middle <= high:
		return middle
	}
	return high
}

// finish finds the state of each box, since the table has them in its own order.
func (r *strategoReader) finish(root *tree.Node) *tabular.Table {
	t := r.builder.Finish(false)
	t.Named, t.Regions = true, &tabular.Regions{Root: root, State: map[*tree.Node]int32{}}
	for i, a := range t.Actions {
		t.Actions[i].Text = r.Actions[a.Name]
	}
	columns := map[string]int{}
	for column, name := range r.names {
		columns[name] = column
	}
	for s := range t.States() {
		n := root
		for t.State(s, r.point); n.Test != nil; {
			if r.point[columns[n.Test.Var]] <= n.Test.Bound {
				n = n.Children[0]
			} else {
				n = n.Children[1]
			}
		}
		t.Regions.State[n] = int32(s)
	}
	return t
}
