package compressed

import (
	"cmp"
	"context"
	"slices"

	"dtshrink/internal/model/feature"
)

// Equalities and differences are left out where the table of bins would pass these limits.
const (
	mostBins     = 1 << 27 // of all states together; 4 bytes each
	mostFeatures = 1 << 12
)

// Formulas evaluates a formula in all states of the model of a part.
type Formulas func(part int, name string) ([]float64, error)

// column gives a feature's value in a state of a part.
type column func(part int, s int32) int64

// tabulator finds the features of an MDP, and the bins of its states.
type tabulator struct {
	*MDP
	columns []column // by feature
}

// tabulate gives an MDP its features. A variable is a feature only if every model has it.
func (m *MDP) tabulate(ctx context.Context, actions []string, allowed *feature.Set, formulas Formulas) error {
	m.Features = &Features{
		Actions:  len(actions),
		First:    []int32{0},
		index:    map[featureKey]int32{},
		constant: map[featureKey]int64{},
		actions:  actions,
		leaf:     m.Parts[0].model.Leaf,
	}
	t := &tabulator{MDP: m}
	t.addVariables(allowed.Vars)
	m.Variables = m.Width
	for _, name := range allowed.Formulas {
		if err := cmp.Or(ctx.Err(), t.addFormula(name, formulas)); err != nil {
			return err
		}
	}
	if allowed.Difference {
		t.addDifferences(ctx)
	}
	if allowed.Equal {
		t.addEqualities()
	}
	m.bins = make([]int32, 0, m.States()*m.Width)
	for k, p := range m.Parts {
		for s := range int32(p.States()) {
			const pollEvery = 1 << 12
			if s%pollEvery == 0 && ctx.Err() != nil {
				return ctx.Err()
			}
			for f, value := range t.columns {
				m.bins = append(m.bins, m.binOf(int32(f), value(k, s)))
			}
		}
	}
	return ctx.Err()
}

// offer adds a feature, unless it has the same value in all decision states.
func (t *tabulator) offer(name featureKey, value column) {
	// Most repeats are caught here, so that few values are left to sort.
	const slots = 1 << 10
	var recent [slots]int64
	var used [slots]bool
	var values []int64
	for k, p := range t.Parts {
		for s := range int32(p.States()) {
			if !p.Decides(s) {
				continue
			}
			x := value(k, s)
			if slot := x & (slots - 1); !used[slot] || recent[slot] != x {
				used[slot], recent[slot] = true, x
				values = append(values, x)
			}
		}
	}
	if t.add(name, values) {
		t.columns = append(t.columns, value)
	}
}

// hasSpace reports whether one more feature fits in memory, and sets Partial if it does not.
func (t *tabulator) hasSpace() bool {
	t.Partial = t.Partial || t.Width >= mostFeatures || (t.Width+1)*t.States() > mostBins
	return !t.Partial
}

func (t *tabulator) addVariables(names []string) {
	places := make([]map[string]int, len(t.Parts)) // by part and name: the index in the model
	for k, p := range t.Parts {
		places[k] = map[string]int{}
		for v, variable := range p.model.Vars {
			places[k][variable.Name] = v
		}
	}
	for _, name := range names {
		var place []int
		for _, own := range places {
			if v, ok := own[name]; ok {
				place = append(place, v)
			}
		}
		if len(place) < len(t.Parts) {
			continue
		}
		t.offer(featureKey{name: name}, func(k int, s int32) int64 {
			p := t.Parts[k]
			return int64(p.model.Get(p.model.State(p.Origin[s]), place[k]))
		})
	}
}

func (t *tabulator) addFormula(name string, formulas Formulas) error {
	values := make([][]int32, len(t.Parts))
	for k, p := range t.Parts {
		all, err := formulas(k, name)
		if err != nil {
			return err
		}
		values[k] = make([]int32, p.States())
		for s, from := range p.Origin {
			if p.Decides(int32(s)) {
				values[k][s] = int32(all[from])
			}
		}
	}
	t.offer(featureKey{name: name}, func(k int, s int32) int64 { return int64(values[k][s]) })
	return nil
}

// addDifferences adds x - y for each two variables. A test on y - x is the opposite of one on that.
func (t *tabulator) addDifferences(ctx context.Context) {
	for x := range t.Variables {
		for y := x + 1; y < t.Variables && ctx.Err() == nil && t.hasSpace(); y++ {
			plus, minus := t.columns[x], t.columns[y]
			t.offer(featureKey{kind: difference, name: t.keys[x].name, minus: t.keys[y].name},
				func(k int, s int32) int64 { return plus(k, s) - minus(k, s) })
		}
	}
}

// addEqualities adds v == x, beginning with the variables that have the fewest values. It skips the least and the
// greatest value, for which a bound on v is the same test.
func (t *tabulator) addEqualities() {
	var order []int32
	for v := range int32(t.Variables) {
		order = append(order, v)
	}
	slices.SortStableFunc(order, func(a, b int32) int { return len(t.valuesOf(a)) - len(t.valuesOf(b)) })
	for _, v := range order {
		values, variable := t.valuesOf(v), t.columns[v]
		for _, x := range values[1 : len(values)-1] {
			if !t.hasSpace() {
				return
			}
			t.add(featureKey{kind: equality, name: t.keys[v].name, value: x}, []int64{0, 1})
			t.equalities = append(t.equalities, Equality{v, t.binOf(v, x)})
			t.columns = append(t.columns, func(k int, s int32) int64 {
				if variable(k, s) == x {
					return 0
				}
				return 1
			})
		}
	}
}
