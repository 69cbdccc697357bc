package model

import "testing"

func TestCountersFitTheirBounds(t *testing.T) {
	for _, c := range []struct {
		name    string
		bound   Bound
		costs   []float64
		perUnit int64
		top     int32
	}{
		{"F<=3 takes its last step at 2, and ends at 3", Bound{Limit: 3}, nil, 1, 3},
		{"F<3", Bound{Limit: 3, Strict: true}, nil, 1, 2},
		{"F>=3 has enough at 3", Bound{Limit: 3, Lower: true}, nil, 1, 3},
		{"F>3", Bound{Limit: 3, Lower: true, Strict: true}, nil, 1, 4},
		{"a reward <=3 is too much at 4", Bound{Reward: "r", Limit: 3}, []float64{1}, 1, 4},
		{"a reward <3", Bound{Reward: "r", Limit: 3, Strict: true}, []float64{1}, 1, 3},
		{"a reward <=2.5 in whole units", Bound{Reward: "r", Limit: 2.5}, []float64{1}, 1, 3},
		{"a reward >2.5 in whole units", Bound{Reward: "r", Limit: 2.5, Lower: true, Strict: true}, []float64{1}, 1, 3},
		{"quarters and thirds", Bound{Reward: "r", Limit: 1}, []float64{0.25, 1.0 / 3}, 12, 13},
		{"hundredths", Bound{Reward: "r", Limit: 0.28}, []float64{0.29}, 100, 29},
	} {
		m := &Model{Objective: Objective{Bound: &c.bound}, costs: c.costs}
		perUnit, _ := m.unitOfCosts()
		if got, err := c.bound.NewCounter(nil, perUnit); err != nil || got.PerUnit != c.perUnit || got.Top != c.top ||
			got.Stays != c.bound.Lower {
			t.Errorf("%s: got %+v and %v, want %d a unit, up to %d", c.name, got, err, c.perUnit, c.top)
		}
	}
}

// In doubles, 0.29 * 100 is below 29 and 0.07 * 100 is above 7.
func TestACostCountsAsTheNearestUnit(t *testing.T) {
	c := &Counter{PerUnit: 100, Top: 1000}
	for units := range int32(200) {
		if got := c.After(5, float64(units)/100); got != 5+units {
			t.Errorf("%d hundredths take the counter from 5 to %d", units, got)
		}
	}
}

func TestCountersAgreeOnlyIfTheyCountAlike(t *testing.T) {
	deadline := Counter{PerUnit: 1, Top: 3}
	wait := Counter{PerUnit: 1, Top: 3, Stays: true}
	for _, c := range []struct {
		a, b Counter
		want bool
	}{
		{deadline, Counter{PerUnit: 1, Top: 9}, true},
		{deadline, Counter{PerUnit: 2, Top: 3}, false},
		{deadline, Counter{PerUnit: 1, Top: 3, Reward: "r"}, false},
		{deadline, wait, false},
		{wait, wait, true},
		{wait, Counter{PerUnit: 1, Top: 4, Stays: true}, false},
	} {
		if got := c.a.Agrees(&c.b); got != c.want {
			t.Errorf("%+v and %+v: got %v", c.a, c.b, got)
		}
	}
}
