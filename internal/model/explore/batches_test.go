package explore_test

import (
	"fmt"
	"reflect"
	"strings"
	"testing"

	"dtshrink/internal/certify/problem"
	. "dtshrink/internal/mdptest"
)

// cube has layers of some hundred states, and deadlocks only in its later ones.
const cube = `mdp const int FAULT;
	module a x : [0..16]; y : [0..16];
		[east] x<16 & x+y+z<38 -> 0.5 : (x'=x+1) + 0.5 : (y'=mod(y+x, 17));
		[up] y<16 & x+y+z<38 -> 0.9 : (y'=y+1) + 0.1 : true;
	endmodule
	module b z : [0..16];
		[up] z<16 -> 0.5 : (z'=z+1+(x*z=FAULT ? 99 : 0)) + 0.5 : true;
		[] z>0 & x+y+z<38 -> (z'=z-1);
	endmodule
	rewards "r" [east] true : mod(x, 3); endrewards`

// forked begins in many states, and the outcomes of its one choice cost differently.
const forked = `{"jani-version": 1, "name": "m", "type": "mdp", "variables": [
	{"name": "x", "type": {"kind": "bounded", "base": "int", "lower-bound": 0, "upper-bound": 2999}},
	{"name": "r", "type": "int", "transient": true, "initial-value": 0}],
	"automata": [{"name": "a", "locations": [{"name": "l"}], "initial-locations": ["l"], "edges": [{"location": "l",
	"destinations": [{"location": "l", "probability": {"exp": 0.5}, "assignments": [{"ref": "r", "value": 1}]},
		{"location": "l", "probability": {"exp": 0.5}, "assignments": [{"ref": "r", "value": 2},
			{"ref": "x", "value": {"op": "%", "left": {"op": "*", "left": "x", "right": 7}, "right": 3000}}]}]}]}],
	"system": {"elements": [{"automaton": "a"}]}}`

func TestTheModelIsTheSameForAnyNumberOfJobs(t *testing.T) {
	for _, o := range []problem.Options{
		{Property: "Pmax=? [y<15 U x=16]"},
		{Property: `Rmin=? [F "deadlock"]`, From: "x=y"},
		{Property: "filter(mean, Rmax=? [Cdiscount=0.9], z=3, x)"},
		{Property: `Pmax=? [F{"r"}<=2 x=7]`},
	} {
		path := Write(t, "m.jani", forked)
		if o.Jobs = 1; !strings.Contains(o.Property, `{"r"}`) {
			path, o.Constants = Write(t, "m.prism", cube), map[string]string{"FAULT": "-1"}
		}
		want := Must(problem.Load(t.Context(), path, o))(t).Main()
		for _, o.Jobs = range []int{2, 5} {
			got := Must(problem.Load(t.Context(), path, o))(t).Main()
			got.CommandText, want.CommandText = nil, nil // functions are never equal
			if got.Counter != nil {
				got.Counter.Base.CommandText, want.Counter.Base.CommandText = nil, nil
			}
			if !reflect.DeepEqual(got.Model, want.Model) {
				t.Errorf("%s: %d jobs give another model than one does", o.Property, o.Jobs)
			}
		}
	}
}

func TestTheFirstFaultIsReportedForAnyNumberOfJobs(t *testing.T) {
	o := problem.Options{Property: "Pmax=? [F false]", Constants: map[string]string{"FAULT": "72"}, Jobs: 1}
	path := Write(t, "m.prism", cube)
	_, want := problem.Load(t.Context(), path, o)
	for _, o.Jobs = range []int{2, 5} {
		if _, got := problem.Load(t.Context(), path, o); want == nil || fmt.Sprint(got) != fmt.Sprint(want) {
			t.Errorf("%d jobs give %v, want %v", o.Jobs, got, want)
		}
	}
}
