package table_test

import (
	"reflect"
	"strings"
	"testing"

	"dtshrink/internal/certify/allowed"
	. "dtshrink/internal/mdptest"
	"dtshrink/internal/model/tabular"
	"dtshrink/table"
	"dtshrink/tree"
)

const clean = "température,fan,u\n18.5,0,1\n18.5,0,-0.5\n1000,1,0\n"

// scots has cells of width 0.1 around 0.1, 0.2, 0.3 and 0.4. The third is not listed.
const scots = `#SCOTS:v0.2
#TYPE:STATICCONTROLLER
#SCOTS:STATE_SPACE
#TYPE:UNIFORMGRID
#MEMBER:DIM
1
#VECTOR:ETA
#BEGIN:1
0.10000000000000001
#END
#VECTOR:LOWER_LEFT
#BEGIN:1
0.10000000000000001
#END
#VECTOR:UPPER_RIGHT
#BEGIN:1
0.40000000000000002
#END
#SCOTS:INPUT_SPACE
#TYPE:UNIFORMGRID
#MEMBER:DIM
2
#VECTOR:ETA
#BEGIN:2
0.29999999999999999
1
#END
#VECTOR:LOWER_LEFT
#BEGIN:2
-0.89999999999999991
0
#END
#VECTOR:UPPER_RIGHT
#BEGIN:2
0
1
#END
#TYPE:WINNINGDOMAIN
#SCOTS:i (state) j_0 ... j_n (valid inputs)
#MATRIX:DATA
#BEGIN:4 8
0 3 
1 3 5 
3 5 
#END
`

func read(t *testing.T, text string) (*table.Table, error) {
	return table.Read(t.Context(), Write(t, "t", text), table.ReadOptions{})
}

func contents(rows *table.Table) tabular.Table {
	own := *(*allowed.Handle)(rows).Table()
	own.File, own.Warnings = "", nil
	return own
}

func TestATableIsTheSameHoweverItWasSaved(t *testing.T) {
	want := contents(Must(read(t, clean))(t))
	for _, text := range []string{
		"\uFEFFtempérature;fan;u\r\n18,5;0;1\r\n;;\r\n18,5;0;-0,5\r\n1000;1;0",
		"sep=;\ntemp\xe9rature;fan;u;;\n18,5;FALSE;1,0;;\n1000;TRUE;0;;\n18,5;FALSE;−0,5;;\n",
		"\"température\",\"fan\",\"u\"\n\"18,5\",\"0\",\"1\"\n18.50, 0, -0.5\n\n1e3,1,-0\n18.5,0,1\n",
		"température\tfan\tu\n18.5\t0\t1\n18.5\t0\t-.5\n1000\t1\t0\n",
		"# température,fan,u\n1.85e+01,0.0e+00,1.0e+00\n1.85e+01,0.0e+00,-5.0e-01\n# a remark\n1.0e+03,1.0e+00,0.0e+00\n",
	} {
		if got := contents(Must(read(t, text))(t)); !reflect.DeepEqual(got, want) {
			t.Errorf("%q:\ngot  %v\nwant %v", text, got, want)
		}
	}
}

func TestBadTablesNameTheirLine(t *testing.T) {
	for text, want := range map[string]string{
		"":                                 "t: the file is empty",
		"x,u\n":                            "the table is empty",
		"x,y,u\n1,,2\n":                    "t:2: cell 2 is empty",
		"x,y,u\n1,2,\n":                    "t:2: the row has 2 values",
		"x,u\n1,2\n1,2,3\n":                "t:3: the row has 3 values",
		"NaN,a\n1,b\n":                     `t:1:1: cell 1 is "NaN"`,
		"x,u\n1,2\n3,nan\n":                `t:3:3: cell 2 is "nan"`,
		"x,u\n1,2\n1e999,2\n":              "t:3:1: cell 1",
		"x,u\n1,2\n#N/A,2\n":               "t:3:1: cell 1",
		"x,u\n1,2\n2,#DIV/0!\n":            "t:3:3: cell 2",
		"x,u\n1,2\n\"1,000\",2\n":          `t:3: cell 1 is "1,000"`,
		"x,u\n1,2\n1/2,2\n":                "t:3:1: cell 1",
		"x,u\n1,2\n\"1,2\n":                "t:3: the quotes",
		"x,u\n1,2\nx,u\n":                  "t:3:1: cell 1",
		",x,u\n0,1,2\n":                    "t:1: column 1 has no name",
		"x,x,u\n0,1,2\n":                   "t:1: two columns",
		"#PERMISSIVE\n#BEGIN 2 2\n1,2,3\n": "t:3: the row has 3 values, but BEGIN",
		strings.Replace(scots, "3 5 \n#END", "4 5\n#END", 1):      "t:44:1: got \"4\", want the number of a state",
		strings.Replace(scots, "0 3 ", "0 8", 1):                  "t:42:3: got \"8\", want the number of an input",
		strings.Replace(scots, "4 8", "5 8", 1):                   "t:41: the controller is for 5 states",
		strings.Replace(scots, "0.29999999999999999", "0", 1):     "t:37: dimension 0",
		strings.Replace(scots, "0.29999999999999999", "1e-15", 1): "t:37: the cells of dimension 0 have the width",
		scots + "2 3\n": "t:46: got \"2 3\" after",
	} {
		if _, err := read(t, text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.60q: got %v, want %s", text, err, want)
		}
	}
	for end := range len(scots) - 1 {
		if _, err := read(t, scots[:end]); err == nil {
			t.Errorf("the first %d bytes of a SCOTS file were read as a table", end)
		}
	}
	for text, want := range map[string]string{
		"x,u\n1,heat\n2,heat\n3,heat\n4,he": "may be cut off",
		"x,u\n1,heat\n2,Heat.\n":            "count as two actions",
		"x,u\n1,e\u0301\n2,\u00e9\n":        "count as two actions",
	} {
		if got := Must(read(t, text))(t).Warnings(); len(got) != 1 || !strings.Contains(got[0], want) {
			t.Errorf("%q: got the warnings %q, want %s", text, got, want)
		}
	}
}

func TestAWholeCellIsChecked(t *testing.T) {
	rows := Must(read(t, scots))(t)
	first, second := tree.Leaf("(0.0, 0.0)"), tree.Leaf("(-0.6000000238418579, 1.0)")
	for _, c := range []struct {
		root  *tree.Node
		wrong int
	}{
		{tree.Split("x_0", 0.15000000596, first, second), 0},
		{tree.Split("x[0]", 0.35, first, second), 0},
		{tree.Split("x_0", 0.14991, first, second), 1},
		{tree.Split("x_0", 0.3500001, first, second), 1},
		{tree.Split("x_0", 0.05, second, tree.Split("x_0", 0.15, first, tree.Split("x_0", 0.45, second, first))), 0},
		{tree.Split("x_0", 0.050001, second, tree.Split("x_0", 0.15, first, tree.Split("x_0", 0.44999, second, first))), 2},
		{tree.Split("x_0", -7, second, tree.Split("x_0", 0.15, first, tree.Split("x_0", 7, second, first))), 0},
		{tree.Split("x_0", 0.14, first, second), 1},
		{tree.Split("x_0", 0.36, first, second), 1},
		{tree.Split("x_0", 0.12, first, tree.Split("x_0", 0.11, second, tree.Split("x_0", 0.3, first, second))), 0},
		{tree.Split("x_0", 0.15, tree.Leaf("(0.0, 0.0)", "(0.0, 1.0)"), tree.Leaf("other")), 3},
	} {
		if got := Must(rows.Check(t.Context(), c.root))(t); got.WrongStates != c.wrong || len(got.Examples) != c.wrong {
			t.Errorf("%s: got %v, want %d wrong states", c.root.Label(), got, c.wrong)
		}
	}
	column := contents(rows).Columns[0]
	if got := []float64{column.Bound(0), column.Bound(1)}; got[0] != 0.15 || got[1] != 0.25 {
		t.Errorf("got the bounds %v, want the borders 0.15 and 0.25", got)
	}
}

func FuzzTables(f *testing.F) {
	f.Add(clean)
	f.Add(scots)
	f.Add("A title, too\ns,action,q,note\n\"(0, 1)\",go,1.5,\n")
	f.Add("#PERMISSIVE\n#BEGIN 1 2\n1,\"a\",3\n")
	f.Add("x,a,b\n0,1,\n1,-inf,2\n")
	f.Add("x,action,a\n0,l,1\n1,r,\n1,l,2\n")
	f.Add(stratego)
	f.Add(tiga)
	f.Fuzz(func(t *testing.T, text string) {
		path := Write(t, "t", text)
		for _, o := range []table.ReadOptions{{}, {Values: []string{"a", "b"}}, {Costs: []string{"a"}}} {
			if rows, err := table.Read(t.Context(), path, o); err == nil {
				Must(rows.Check(t.Context(), tree.Leaf(rows.Actions()[0])))(t)
			}
		}
	})
}
