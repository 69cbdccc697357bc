package model

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"testing"

	"dtshrink/internal/model/sparse"
)

// offering returns a model with one state, whose choices have the given labels and loop.
func offering(t *testing.T, labels ...string) *Model {
	t.Helper()
	b := NewBuilder(NewLayout(nil), Objective{Kind: Until, Maximize: true})
	for _, label := range labels {
		if err := b.Choice(b.Label(label), &sparse.Row{To: []int32{0}, Prob: []float64{1}}); err != nil {
			t.Fatal(err)
		}
	}
	b.EndState()
	m, err := b.Finish([]int32{0}, func(states []int32) []int32 { return states }, make([]uint64, 1))
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func TestActionsSelectChoices(t *testing.T) {
	for _, c := range []struct {
		labels, action string
		want           []int32
		atRandom       bool
	}{
		{"go stop go", "go", []int32{0, 2}, true},
		{"go stop go", "go#2", []int32{2}, false},
		{"go stop go", "stop#1", []int32{1}, false},
		{"go stop go", "go#3", []int32{0, 1, 2}, true},
		{"go stop go", RandomName, []int32{0, 1, 2}, true},
		{"go __random__", "go#2", []int32{1}, true},
		{"go", RandomName, []int32{0}, false},
	} {
		m := offering(t, strings.Fields(c.labels)...)
		action, err := m.FindAction(c.action)
		policy := func(choices []int32, s int32) []int32 { return m.Select(choices, s, action) }
		outcome, errEvaluating := m.Evaluate(t.Context(), policy)
		if err := cmp.Or(err, errEvaluating); err != nil {
			t.Fatal(err)
		}
		if got := m.Played(nil, 0, policy); !slices.Equal(got, c.want) || (outcome.AtRandom > 0) != c.atRandom {
			t.Errorf("%s among %s: plays %v, at random in %d states", c.action, c.labels, got, outcome.AtRandom)
		}
	}
}

func TestRoundedProbabilitiesAreRescaled(t *testing.T) {
	b := NewBuilder(NewLayout(nil), Objective{Kind: Until, Maximize: true})
	row := &sparse.Row{To: []int32{0, 1, 2}, Prob: []float64{0.333333, 0.333333, 0.333333}}
	if err := b.Choice(b.Label("go"), row); err != nil || math.Abs(row.Sum()-1) > 1e-15 {
		t.Errorf("got %v and the sum %v", err, row.Sum())
	}
}

func TestADiscountStopsByTheChanceThatWasWritten(t *testing.T) {
	for factor, want := range map[float64]float64{0.5: 0.5, 0.999999: 1e-6, 1 - 1.0/3000000: 1.0 / 3000000} {
		d := newDiscount(factor)
		if _, stop := d.apply(1, 2); stop != want {
			t.Errorf("the discount %v stops by the chance %v, want %v", factor, stop, want)
		}
	}
}

func TestLayoutKeepsEveryValue(t *testing.T) {
	vars := []Var{{Low: math.MinInt32, High: math.MaxInt32}, {Low: 7, High: 7}, {Low: -3, High: 4},
		{Low: 0, High: 1 << 30}, {High: 1, Bool: true}}
	layout := NewLayout(vars)
	for _, values := range [][]int32{{math.MinInt32, 7, -3, 0, 0}, {math.MaxInt32, 7, 4, 1 << 30, 1},
		{-1, 7, 0, 12345, 1}} {
		packed, got := make([]uint64, layout.Words), make([]int32, len(vars))
		for v, value := range values {
			layout.Put(packed, v, value)
		}
		if layout.Unpack(packed, got); !slices.Equal(got, values) {
			t.Errorf("got %v, want %v", got, values)
		}
	}
}
