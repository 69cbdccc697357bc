package table_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"dtshrink/dtio"
	. "dtshrink/internal/mdptest"
	"dtshrink/mdp"
	"dtshrink/table"
	"dtshrink/tree"
)

// listing writes out a table, as in "(x=0) a; (x=1) [a, b]".
func listing(rows *table.Table) string {
	own := contents(rows)
	var states []string
	for s, set := range own.Set {
		states = append(states, own.Describe(s)+" "+tree.Leaf(own.NamesOf(own.Sets[set])...).Label())
	}
	return strings.Join(states, "; ")
}

type csvCase struct {
	text string
	table.ReadOptions
	want    string // the listing
	warning string // a part of one; if it is empty, there may be none
	refusal string // a part of the error
}

func (c csvCase) run(t *testing.T) {
	t.Helper()
	rows, err := table.Read(t.Context(), Write(t, "t", c.text), c.ReadOptions)
	if err != nil || c.refusal != "" {
		if err == nil || c.refusal == "" || !strings.Contains(err.Error(), c.refusal) {
			t.Errorf("%q: got %v, want %q", c.text, err, c.refusal)
		}
		return
	}
	warnings := strings.Join(rows.Warnings(), "\n")
	if got := listing(rows); c.want != "" && got != c.want {
		t.Errorf("%q: got %s, want %s", c.text, got, c.want)
	}
	if !strings.Contains(warnings, c.warning) || c.warning == "" && warnings != "" {
		t.Errorf("%q: got the warnings %q, want %q", c.text, warnings, c.warning)
	}
}

func TestNoLineIsDroppedUnlessItIsATitleOrAComment(t *testing.T) {
	const rows, want = "x,u\n0,a\n1,b\n", "(x=0) a; (x=1) b"
	const ours = "#NON-PERMISSIVE,x,#ACTIONS,a,b\n#BEGIN 1 1\n"
	for _, c := range []csvCase{
		{text: "Pump policy\n\n" + rows, want: want},
		{text: "Pump policy, final, by hand\nsaved 2026-01-02,,\n" + rows, want: want},
		{text: "\"Pump; policy, final\"\nx;u\n0;a\n1;b\n", want: want},
		{text: "Pump policy, final\n" + rows, want: want, warning: `"Pump policy, final" is taken for a title`},
		{text: "Policy, 2026\n" + rows, want: want, warning: "is taken for a title"},
		{text: "x,u\nm,-\n0,a\n", refusal: `t:2:1: cell 1 is "m"`},
		{text: "u, x\ngo, 1\nu, x\nstop, 2\n", ReadOptions: table.ReadOptions{Outputs: []string{"u"}}, refusal: "t:3"},
		{text: "## Results\n" + rows + "#2,c\n####\n# later, maybe\n#note\n", want: want},
		{text: "#PERMISSIVE\n#BEGIN 1 1\n#N/A,1\n0,0\n", refusal: "t:3:1: cell 1"},
		{text: "#DIV/0!;a\n1;b\n", refusal: "t:1:1: cell 1"},
		{text: rows + "\"#N/A\",a\n", refusal: "t:4"},
		{text: rows + "#ЗНАЧ!,a\n", refusal: "t:4:1: cell 1"},
		{text: rows + "#REF!,\n", refusal: "t:4: the row has 1 value"},
		{text: rows + "####,a\n", refusal: "t:4:1: cell 1"},
		{text: rows + "#NV,a\n", refusal: "t:4:1: cell 1"},
		{text: "x,u\n0,1\n#GETTING_DATA,1\n", refusal: "t:3:1: cell 1"},
		{text: "u,x\n#f00,0\n#123,1\n", ReadOptions: table.ReadOptions{Outputs: []string{"u"}},
			want: "(x=0) #f00; (x=1) #123"},
		{text: "#permissive\n# Begin: 1, 2\n0,0,1\n", want: "(x_0=0) (0, 1)"},
		{text: "#PERMISSIVE\n#BEGIN 2\n0,0,1\n", refusal: "t:2: got \"#BEGIN 2\""},
		{text: "Pump policy, final\n" + ours + "0,0\n1,1\n", want: want},
		{text: ours + "0;0\n1;1\n", want: want},
		{text: ours + "0,0\n" + ours + "1,1\n", want: want},
		{text: ours + "0,0\n" + strings.Replace(ours, "a,b", "b,c", 1) + "1,1\n", refusal: "t:4: a second table"},
		{text: "#BEGIN 1 2\n0,0,0\n#BEGIN 2 1\n1,1,1\n", refusal: "t:3: a second table"},
		{text: "# x,y,u\n0,1,a\n# y,x,u\n0,1,b\n", refusal: "t:3: a second table"},
		{text: "# x,u\n0,a\n# x,u\n1,b\n", want: want},
	} {
		c.run(t)
	}
}

func TestNumbersAreNotGuessed(t *testing.T) {
	for _, c := range []csvCase{
		{text: "x;u\n0,5;a\n1.000;b\n", refusal: "t:3: beside 0,5, the number 1.000"},
		{text: "x;u\n-12.500;a\n1;0,5\n", refusal: "t:3: beside 0,5, the number -12.500"},
		{text: "x;u\n0.5;a\n1,000;b\n", refusal: "t:3: beside 0.5, the number 1,000"},
		{text: "x;u\n1;1.000,5\n", refusal: "t:2:3: cell 2"},
		{text: "x;u\n500;a\n1.000;b\n", warning: "the point in 1.000"},
		{text: "x;u\n0.5;a\n1.000;b\n", want: "(x=0.5) a; (x=1) b"},
		{text: "x;u\n0,5;a\n0.125;b\n1,250;b\n", refusal: "the number 1,250"},
		{text: "x;u\n0,5;a\n1,250;b\n", want: "(x=0.5) a; (x=1.25) b"},
		{text: "x,u\n9007199254740992,a\n9007199254740993,b\n", refusal: "t:3: 9007199254740992 and 9007199254740993"},
		{text: "x,u\n0,9007199254740992\n1,9007199254740993\n", refusal: "one number in double precision"},
	} {
		c.run(t)
	}
}

func TestPoliciesAsProgramsSaveThem(t *testing.T) {
	const want = "(x=0) 1; (x=1) 0"
	action := table.ReadOptions{Outputs: []string{"action"}}
	ignoring := func(name string) table.ReadOptions { return table.ReadOptions{Ignore: []string{name}} }
	for _, c := range []csvCase{
		{text: "x,action,value\n0,1,-3.2\n1,0,-0.4\n", want: want, warning: "the state is taken to be without value"},
		{text: "x,Best Action,q_max,note\n0,1,2,\n1,0,3,fine\n", want: want, warning: "taken from Best Action"},
		{text: "action,x\n1,0\n0,1\n", want: want, warning: "taken from action"},
		{text: "x,q_left,action\n0,0.5,1\n", want: "(x=0, q_left=0.5) 1", warning: "table.ReadOptions.Ignore q_left"},
		{text: "x,q_1,action\n0,0.5,1\n"},
		{text: "action,x,u\n1,0,a\n", want: "(action=1, x=0) a"},
		{text: "x,action_0,action_1\n0,1,2\n", want: "(x=0) (1, 2)", warning: "action_0 and action_1"},
		{text: "x,action,value\n0,1,7\n", ReadOptions: action, want: "(x=0, value=7) 1",
			warning: "table.ReadOptions.Ignore value"},
		{text: "x,action,name\n0,1,fill\n1,0,wait\n", ReadOptions: action, want: want, warning: "without name"},
		{text: "x,action,y\n0,1,0\n1,0,oops\n", ReadOptions: action, refusal: "t:3:5: cell 3"},
		{text: "id,x,u\n7,0,1\nb,1,0\n", ReadOptions: ignoring("id"), want: want},
		{text: "id,x,u\n7,0,1\n", ReadOptions: ignoring("id"), want: "(id=7, x=0) 1"},
		{text: "sky,x,u\nsun,0,1\nrain,0,0\n", ReadOptions: ignoring("sky"), refusal: "(x=0) have different actions"},
		{text: "x,action,q\n0,left,0.2\n0,right,0.7\n", refusal: "name a column of values with"},
		{text: "x,left,right\n0,0.2,0.7\n1,0.3,0.8\n2,0.9,0.1\n", warning: "the values of actions"},
		{text: "x,q0,q1\n0,0,0\n1,0,0\n", warning: "the values of actions"},
		{text: "x,u\n0,0\n1,1\n2,2\n3,3\n"},
		{text: "s,u\n\"(0, -1.5, False)\",a\n\"(1, 2, True)\",b\n",
			want: "(s_0=0, s_1=-1.5, s_2=0) a; (s_0=1, s_1=2, s_2=1) b"},
		{text: "\"(np.int64(3), np.True_)\",[0.5  1.],a\n", want: "(x_0=3, x_1=1, x_2=0.5, x_3=1) a"},
		{text: "s,u\n\"(0, 1)\",a\n\"(1,)\",b\n", refusal: "t:3: cell 1 is \"(1,)\", want a tuple of 2 numbers"},
		{text: "s,u\n(0, 1),a\n", refusal: "t:2: the separator cuts through a tuple"},
		{text: ",0,1,2\n0,3,3,0\n", refusal: "t:1: this looks like the head of a matrix"},
		{text: "y\\x,0.5,1.5\n0,up,up\n", refusal: "matrix"},
		{text: ",,0\n0,0,fill\n", refusal: "header=False"},
		{text: "0,1,2\n3,3,0\n", warning: "matrix"},
		{text: "3 3 0\n3 3 0\n0 0 3\n", warning: "matrix"},
		{text: "0,0,0\n0,1,1\n1,0,1\n1,1,0\n"},
	} {
		c.run(t)
	}
}

func TestNamesThatAreGivenNeverSwapTheFilesOwn(t *testing.T) {
	vars := func(names ...string) table.ReadOptions { return table.ReadOptions{Names: mdp.Names{Vars: names}} }
	actions := func(names ...string) table.ReadOptions { return table.ReadOptions{Names: mdp.Names{Actions: names}} }
	for _, c := range []csvCase{
		{text: "x,y,u\n0,1,a\n", ReadOptions: vars("y", "x"), refusal: "would swap two variables"},
		{text: "x,y,u\n0,1,a\n", ReadOptions: vars("y", "z"), refusal: "would swap two variables"},
		{text: "x,y,u\n0,1,a\n", ReadOptions: vars("x", "z"), want: "(x=0, z=1) a"},
		{text: "0,1,a\n", ReadOptions: vars("x_1", "x_0"), want: "(x_1=0, x_0=1) a"},
		{text: "x,u\n0,0\n1,1\n2,2\n", ReadOptions: actions("-1", "0", "1"), want: "(x=0) -1; (x=1) 0; (x=2) 1"},
		{text: "x,u\n0,-1\n1,1\n", ReadOptions: actions("-1", "0", "1"), want: "(x=0) -1; (x=1) 1"},
		{text: "x,u\n0,0\n1,1\n", ReadOptions: actions("-1", "0", "1"), want: "(x=0) -1; (x=1) 0", warning: "as places"},
		{text: "x,u\n0,0\n1,1\n", ReadOptions: actions("go", "go"), refusal: "two of its actions"},
		{text: "x,u\n0,0\n1,2\n", ReadOptions: actions("go", "stop"), refusal: "the action number 2"},
	} {
		c.run(t)
	}
}

func TestATreeIsReadInOneWay(t *testing.T) {
	either := func(name, yes, no string) *tree.Node { return tree.Split(name, 0.5, tree.Leaf(yes), tree.Leaf(no)) }
	const shifted = "x_1,x_2,u\n0,0,a\n0,1,a\n1,0,b\n1,1,c\n"
	numbers := mdp.Names{Actions: []string{"-1", "0", "1"}}
	for i, c := range []struct {
		text  string
		names mdp.Names
		root  *tree.Node
		wrong int
	}{
		{"#PERMISSIVE,x,#ACTIONS,north,east\n#BEGIN 1 1\n0,1\n1,0\n", mdp.Names{}, either("x_0", "1", "0.0"), 0},
		{"#PERMISSIVE,x,#ACTIONS,north,east\n#BEGIN 1 1\n0,1\n1,0\n", mdp.Names{}, either("x", "0", "7"), 2},
		{"x,u\n0,0\n1,2\n", numbers, either("x", "0", "2"), 0},
		{"x,u\n0,0\n1,2\n", numbers, either("x", "-1", "1"), 0},
		{"x,u\n0,1\n1,2\n", numbers, either("x", "0", "2"), 1},
		{"x,u\n0,False\n1,TRUE\n", mdp.Names{}, either("x", "False", "True"), 0},
		{"#BEGIN 1 2\n0,0,0.5\n1,1,0.25\n", mdp.Names{Outputs: map[int][]string{0: {"off", "on"}}},
			either("x_0", "(off,0.5)", "(off, 0.25)"), 1},
		{shifted, mdp.Names{}, tree.Split("x_1", 0.5, tree.Leaf("a"), either("x_2", "b", "c")), 0},
		{shifted, mdp.Names{}, tree.Split("x_0", 0.5, tree.Leaf("a"), either("x_1", "b", "c")), 0},
		// A state for which a multi-way test has no case is wrong.
		{"x,u\n0,a\n1,a\n", mdp.Names{}, &tree.Node{Children: []*tree.Node{tree.Leaf("a")},
			Test: &tree.Test{Kind: tree.MultiWay, Var: "x", Cases: [][]tree.Value{{{Number: 0}}}}}, 1},
	} {
		rows := Must(table.Read(t.Context(), Write(t, "t", c.text), table.ReadOptions{Names: c.names}))(t)
		if got := Must(rows.Check(t.Context(), c.root))(t); got.WrongStates != c.wrong {
			t.Errorf("case %d: got %v, want %d wrong states", i, got, c.wrong)
		}
	}
}

func TestNamesStayTextInASpreadsheet(t *testing.T) {
	names := []string{"=1+1", "@sum", "+x", "-x", "'=1", "'a", "1-2", "#ACTIONS", "plain"}
	var text, written strings.Builder
	text.WriteString("=x,u\n")
	root := tree.Leaf(names[0])
	for i, name := range names {
		fmt.Fprintf(&text, "%d,%s\n", i, name)
		root = tree.Split("=x", float64(i)-0.5, root, tree.Leaf(name))
	}
	rows := Must(read(t, text.String()))(t)
	Must(0, dtio.WriteTableCSV(t.Context(), &written, rows, root))(t)
	first, _, _ := strings.Cut(written.String(), "\n")
	isActive := func(cell string) bool { return strings.ContainsAny(cell[:1], "=+-@1") }
	if got := listing(Must(read(t, written.String()))(t)); got != listing(rows) ||
		slices.ContainsFunc(strings.Split(first, ","), isActive) {
		t.Errorf("the first line %s reads back as %s", first, got)
	}
}
