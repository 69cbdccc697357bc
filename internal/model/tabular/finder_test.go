package tabular

import "testing"

func TestALeafMeansTheActionThatItEqualsOrIsARoundingOf(t *testing.T) {
	for _, c := range []struct {
		actions []string
		leaf    string
		want    int32
	}{
		{[]string{"(1000000, 0)", "(2000000, 1)"}, "(1000000, 0.9)", Unknown},
		{[]string{"(32000.0, 0.137445)"}, "(32000.0, 0.137446)", Unknown},
		{[]string{"0", "1e9"}, "0.001", Unknown},
		{[]string{"(1, 0.5)", "(1, 1.5)"}, "(1.0,0.50)", 0},
		{[]string{"(1, 0.5)"}, "1", Unknown},
		// Six decimals, on either side, and no fewer.
		{[]string{"0.0166666667", "0.0333333333"}, "0.016667", 0},
		{[]string{"0.0166666667", "0.0333333333"}, "0.033333", 1},
		{[]string{"0.0166665"}, "0.016667", 0},
		{[]string{"0.0166664"}, "0.016667", Unknown},
		{[]string{"0.0166676"}, "0.016667", Unknown},
		// A 32-bit float, with all its digits or with the fewest, and not the next one.
		{[]string{"1000.1"}, "1000.0999755859375", 0},
		{[]string{"433920025"}, "433920030.0", 0},
		{[]string{"433920025"}, "433920000.0", Unknown},
		{[]string{"1e39"}, "2e39", Unknown},
		// What numpy gives for round(float32(5.00000265), 6), which is neither of those.
		{[]string{"5.00000265"}, "5.000003", 0},
		{[]string{"5.00000255"}, "5.000002", 0},
		{[]string{"5.000002"}, "5.00000255", 0}, // diff must find the same whichever tree comes first
		{[]string{"16777217"}, "16777216", Unknown},
		// Between two actions, only an equal one counts.
		{[]string{"1e-7", "2e-7"}, "0", Unknown},
		{[]string{"1e-7", "2e-7"}, "0.0000002", 1},
		// Names are exact, but for the spellings of true and false.
		{[]string{"false", "true"}, "True", 1},
		{[]string{"heat"}, "Heat", Unknown},
		{[]string{"(heat)", "heat"}, "(heat)", 0},
		{[]string{"(off, 0.1)", "(on, 0.1)"}, "(on,0.10000000149011612)", 1},
	} {
		var actions []Action
		for _, name := range c.actions {
			actions = append(actions, ParseAction(name))
		}
		if got := NewFinder(actions).Find(c.leaf); got != c.want {
			t.Errorf("among %q, %s means the action %d, want %d", c.actions, c.leaf, got, c.want)
		}
	}
}
