package table_test

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"dtshrink/internal/certify/allowed"
	. "dtshrink/internal/mdptest"
	"dtshrink/table"
)

// valuesOf lists each state with the actions that have a value.
func valuesOf(rows *table.Table) string {
	t, text := (*allowed.Handle)(rows).Table(), ""
	for s := range t.States() {
		text += t.Describe(s)
		for _, action := range t.Sets[t.Set[s]] {
			if text += " " + t.Actions[action].Name; t.Values != nil {
				text += fmt.Sprint(":", t.Values[action][s])
			}
		}
		text += "; "
	}
	return text
}

func expectTable(t *testing.T, text string, o table.ReadOptions, want string) {
	t.Helper()
	rows, err := table.Read(t.Context(), Write(t, "t", text), o)
	refusal, isRefused := strings.CutPrefix(want, "!")
	if isRefused && (err == nil || !strings.Contains(err.Error(), refusal)) {
		t.Errorf("%.300q gives the error %v, want %q", text, err, refusal)
	} else if !isRefused && (err != nil || valuesOf(rows) != want) {
		t.Errorf("%.300q gives %v, want %s", text, err, want)
		t.Log(valuesOf(Must(rows, err)(t)))
	}
}

func TestTablesOfValuesAsPeopleSaveThem(t *testing.T) {
	const both = "(x=0) l:1.5 r:-2; (x=1) r:3; "
	wide, long := table.ReadOptions{Values: []string{"r", "l"}}, table.ReadOptions{Values: []string{"q"}}
	for _, c := range []struct {
		text string
		o    table.ReadOptions
		want string
	}{
		{"x,l,r\n1,,3\n0,1.5,-2\n", wide, both},
		{"r;x;l\r\n3;1;\r\n-2;0;1,5\r\n-2;0;1,5\r\n", wide, both},
		{"x,l,r,best_action\n1,-inf,3,1\n0,1.5,-2,0\n", wide, both},
		{"x,l,r\n1,inf,-3\n0,-1.5,2\n", table.ReadOptions{Costs: wide.Values}, both},
		{"x,action,q\n0,r,-2\n1,r,3\n1,l,\n0,l,1.5\n", long, both},
		{"q,move,x\n1.5,l,0\n-2,r,0\n3,r,1\n", table.ReadOptions{Values: long.Values, Outputs: []string{"move"}}, both},
		{"x,0,1\n7,2,\n", table.ReadOptions{Values: []string{"0", "1"}}, "(x=7) 0:2; "},
		{"7,2,\n8,,4\n", table.ReadOptions{Values: []string{"1", "2"}}, "(x_0=7) 0:2; (x_0=8) 1:4; "},
		{"x,l,right\n0,1,2\n", wide, `!t:1: table.ReadOptions.Values has "r"`},
		{"x,l,r\n0,1,2\n1,NaN,2\n", wide, `!t:3:3: cell 2 is "NaN"`},
		{"x,l,r\n0,inf,2\n", wide, `!t:2:3: cell 2 is "inf"`},
		{"x,l,r\n0,true,2\n", wide, `!cell 2 is "true"`},
		{"x,l,r\n0,1,2\n1,,\n", wide, "!t:3: the state (x=1) has no allowed action"},
		{"x,action,q\n1,l,\n0,l,2\n1,r,\n", long, "!the state (x=1) has no allowed action"},
		{"x,l,r\n0,1,2\n1,1", wide, "!t:3: the row has 2 values"},
		{"x,l,r\n0,1,2\n1,1,2\n0,1,3\n", wide, "!t:4: the state (x=0) already has another value for the action r"},
		{"x,action,q\n0,l,1\n0,l,2\n", long, "!t:3: the state (x=0) already has another value"},
		{"x,l,r,note\n0,1,2,a\n0,2,1,b\n", wide, "!differ otherwise only in note"},
		{"l,r\n1,2\n", wide, "!no column is left for the state"},
		{"x,move,q\n0,l,1\n", long, "!has one column"},
		{scots, wide, "!names columns of a CSV"},
	} {
		expectTable(t, c.text, c.o, c.want)
	}
}

const stratego = `{"version":1.0,"type":"state->regressor","representation":"map",
"actions":{"0":"A->B { 1, tau, 1 }","1":"WAIT"},"statevars":["P.location"],"pointvars":["d * 10.000000"],
"regressors":{
"(0)":{"type":"act->point->val","representation":"simpletree","minimize":1,
  "regressor":{"0":{"var":0,"bound":5.5,"low":9.0,"high":1.0},"1":3.0}},
"(2)":{"type":"act->point->val","representation":"simpletree","minimize":true,"regressor":{"1":4}}}}`

func TestStrategiesOfStratego(t *testing.T) {
	const box = "the box around (P.location=%d, d * 10.000000=%v)"
	expectTable(t, stratego, table.ReadOptions{},
		fmt.Sprintf(box+" 1:-4; "+box+" 0:-9 1:-3; "+box+" 0:-1 1:-3; ", 2, 0, 0, 5.5, 0, 6))
	var sorted map[string]json.RawMessage // as jq or Python may write it again
	Must(0, json.Unmarshal([]byte(strings.Replace(stratego, "WAIT", strings.Repeat("WAIT ", 500), 1)), &sorted))(t)
	if _, err := read(t, string(Must(json.Marshal(sorted))(t))); err != nil {
		t.Error(err)
	}
	for _, c := range [][3]string{
		{`"simpletree","minimize":true`, `"network","minimize":true`, `t:6:1: the regressor for (2): it is a "network"`},
		{`"minimize":true`, `"minimize":0`, "not that of the others"},
		{`"minimize":true,`, "", "minimize must be 0 or 1"},
		{`{"1":4}`, `{}`, "t:6:1: the regressor for (2): it has no allowed action"},
		{`{"1":4}`, `{"2":4}`, "which the list of actions lacks"},
		{`{"1":4}`, `{"1":"nan"}`, "a leaf is nan"},
		{`{"1":4}`, `{"1":NaN}`, "t:6:"},
		{`,"high":1.0`, "", "a leaf is missing"},
		{`"var":0`, `"var":1`, "one of the 1 pointvars"},
		{`"(2)"`, `"(2,1)"`, "it has 2 values"},
		{`"(2)"`, `"(0.0)"`, "the same state"},
		{"1.0,", "2.0,", "the version is 2"},
		{"}}}}", "}}", "bad JSON"},
	} {
		expectTable(t, strings.Replace(stratego, c[0], c[1], 1), table.ReadOptions{}, "!"+c[2])
	}
}

// Each action halves the space along a variable of its own.
func TestAnOverlayBeyondTheLimitIsRefused(t *testing.T) {
	var actions, names, trees []string
	for i := range 40 {
		actions, names = append(actions, fmt.Sprintf(`"%d":""`, i)), append(names, fmt.Sprintf(`"x%d"`, i))
		trees = append(trees, fmt.Sprintf(`"%d":{"var":%[1]d,"bound":0,"low":1,"high":2}`, i))
	}
	expectTable(t, fmt.Sprintf(`{"version":1,"type":"state->regressor","representation":"map","actions":{%s},
		"pointvars":[%s],"regressors":{"(1)":{"type":"act->point->val","representation":"simpletree","minimize":0,
		"regressor":{%s}}}}`, strings.Join(actions, ","), strings.Join(names, ","), strings.Join(trees, ",")),
		table.ReadOptions{}, "!more than the limit of 1048576 boxes")
}

const tiga = `Initial state:
( P(1, 2).a Q.only ) n=0 v[0]=-1 
(#time==time && x==0)
Note: The 'strategy' is not guaranteed to be a strategy.

Strategy to avoid losing:

State: ( P(1, 2).a Q.only ) n=0 v[0]=-1 
When you are in (x<=3) || (y<1), take transition P(1, 2).a->P(1, 2).b { 1, go!, n := 1 }
Q.only->Q.only { 1, go?, 1 }
While you are in	(y<1) || (x<=3), wait.

State: ( P(1, 2).b Q.only ) n=1 v[0]=-1 
When you are in true, take transition Q.only->Q.only { 1, tau, n := 0 }
When you are in true, take transition Q.only->Q.only { 1, tau, n := 2 }
`

func TestStrategiesOfTiga(t *testing.T) {
	const want = "(P(1,2).a=1, P(1,2).b=0, n=0, v[0]=-1) P(1, 2).a->P(1, 2).b Q.only->Q.only wait; " +
		"(P(1,2).a=0, P(1,2).b=1, n=1, v[0]=-1) Q.only->Q.only { 1, tau, n := 0 } Q.only->Q.only { 1, tau, n := 2 }; "
	expectTable(t, tiga, table.ReadOptions{}, want)
	expectTable(t, strings.ReplaceAll(tiga, "\n", "\r\n"), table.ReadOptions{}, want)
	for _, c := range [][3]string{
		{"(y<1) || (x<=3), wait", "(x<3), wait", "t:8: in the state ( P(1, 2).a Q.only ) n=0 v[0]=-1, the choice of this " +
			"strategy of UPPAAL depends on the clocks"},
		{"n := 2 }\n", "n :", "t:15: got"},
		{"n := 2 }\n", "n := 2 }\nState: ( P(1, 2).b Q.only ) n=2 v[0]=0\n",
			"t:16: the state ( P(1, 2).b Q.only ) n=2 v[0]=0 has no"},
		{"b Q.only ) n=1", "b ) n=1", "t:13: want a state with 2 locations"},
		{"n=1 v", "m=1 v", `got "m=1", want n=`},
		{"State: ( P(1, 2).b Q.only ) n=1", "State: ( P(1, 2).a Q.only ) n=0", "lists some state twice"},
		{"Strategy to avoid losing", "Counter strategy to prevent from winning", "counter-strategy"},
	} {
		expectTable(t, strings.Replace(tiga, c[0], c[1], 1), table.ReadOptions{}, "!"+c[2])
	}
}
