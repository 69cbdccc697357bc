package dtio

import (
	"bytes"
	"errors"
	"fmt"
	"html"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"dtshrink/internal/format/treetext"
	"dtshrink/internal/model/feature"
	"dtshrink/internal/model/tabular"
	"dtshrink/internal/source"
	"dtshrink/tree"
)

var errTruncated = errors.New("scikit-learn cut this tree off at some depth; export it with a larger max_depth")

// sklearnTest returns the test "feature <= bound". A feature with no name is x[2] in Graphviz, or X[2] in old versions.
func sklearnTest(name, bound string) (*tree.Test, error) {
	x, ok := source.ParseNumber(bound)
	switch {
	case bound == "inf":
		return nil, fmt.Errorf("the test %s <= inf only asks whether there is a missing value, which a state cannot have; "+
			"fill those in before fitting the tree", name)
	case !ok:
		return nil, fmt.Errorf("the bound %q is no number", bound)
	}
	if column, ok := feature.Column(strings.Replace(name, "X[", "x[", 1)); ok && name[0] == 'X' {
		name = columnName(column)
	}
	return &tree.Test{Var: name, Bound: x}, nil
}

// withColumns returns a tree of export_text with x[2] for feature_2, which is what that calls a feature with no name.
// If any variable has another name, the features were named.
func withColumns(root *tree.Node) *tree.Node {
	columns := map[string]string{}
	for _, name := range feature.Tested(root) {
		number, hasPrefix := strings.CutPrefix(name, "feature_")
		column, isColumn := feature.Column("x_" + number)
		if !hasPrefix || !isColumn {
			return root
		}
		columns[name] = columnName(column)
	}
	return treetext.Renamed(root, func(name string) string { return columns[name] }, slices.Clone)
}

var (
	// allDecimals matches a number with about as many decimals as a double has. One precision serves a whole export.
	allDecimals   = regexp.MustCompile(`\.\d{15}`)
	regressorText = regexp.MustCompile(`\|-+ value: `)
)

// sklearnWarnings says what an export may have lost. A bound between two whole numbers that follow each other ends in
// .5, so any precision keeps it. Any other may be a rounding, even 0.00.
func sklearnWarnings(file string, text []byte, root *tree.Node) (warnings []string) {
	isRounded := func(n *tree.Node) bool { return n.Test != nil && n.Test.Bound-math.Floor(n.Test.Bound) != 0.5 }
	isRegressor := regressorText.Match(text) || regression.Match(bytes.ReplaceAll(text, []byte(`\n`), []byte("\n")))
	if !allDecimals.Match(text) && (isRegressor || slices.ContainsFunc(feature.Nodes(root), isRounded)) {
		warnings = append(warnings, file+": scikit-learn rounds the bounds and the values that it exports, "+
			"so this may not be the tree that it learned; give it decimals=17 or precision=17")
	}
	if root.Test != nil && slices.Equal(feature.Actions(root), []string{"0"}) {
		warnings = append(warnings, file+": every leaf has the class 0, as in scikit-learn's text for any classifier "+
			"with several outputs; fit such a tree to one label for each combination")
	}
	return warnings
}

var number = regexp.MustCompile(`[-+]?[\d.]+(?:e[-+]?\d+)?`)

// sklearnValues returns the numbers in a list such as "[0, 6]" or "[[1.5]\n[2.0]]".
func sklearnValues(list string) (values []float64, err error) {
	for _, text := range number.FindAllString(list, -1) {
		x, ok := source.ParseNumber(text)
		if !ok {
			return nil, fmt.Errorf("the value %q is no number", text)
		}
		values = append(values, x)
	}
	if values == nil {
		return nil, fmt.Errorf("the value %q has no number", list)
	}
	return values, nil
}

var (
	sklearnLine   = regexp.MustCompile(`^((?:\|\s+)*)\|-+ (.*)$`)
	sklearnBranch = regexp.MustCompile(`^(.+) (<=|> ) *(\S+)$`)
	sklearnClass  = regexp.MustCompile(`^(?:weights: \[.*?\] )?class: (.+)$`)
)

// parseSklearnText reads what export_text writes.
func parseSklearnText(file string, text []byte) (*tree.Node, error) {
	p := &textParser{end: source.Pos{File: file}}
	for raw := range strings.Lines(string(text)) {
		p.end.Line++
		if raw = strings.TrimSpace(raw); raw == "" || raw[0] == '#' {
			continue
		}
		match := sklearnLine.FindStringSubmatch(raw)
		if match == nil {
			return nil, p.end.Errorf("got %.60q, want a line such as |--- x <= 2.50", raw)
		}
		p.lines = append(p.lines, textLine{p.end, strings.Count(match[1], "|"), match[2]})
	}
	root, err := p.sklearnNode(0)
	if err == nil && len(p.lines) > 0 {
		err = p.lines[0].pos.Errorf("got %q, want the end of the tree", p.lines[0].text)
	}
	return root, err
}

// take returns the next line, which must be at a depth.
func (p *textParser) take(depth int) (line textLine, err error) {
	switch {
	case len(p.lines) == 0:
		return line, p.end.Errorf("the tree ends too soon")
	case p.lines[0].indent != depth || depth > tree.MaxDepth:
		return line, p.lines[0].pos.Errorf("got a line at depth %d, want %d", p.lines[0].indent, min(depth, tree.MaxDepth))
	}
	line, p.lines = p.lines[0], p.lines[1:]
	return line, nil
}

func (p *textParser) sklearnNode(depth int) (*tree.Node, error) {
	line, err := p.take(depth)
	if err != nil {
		return nil, err
	}
	yes := sklearnBranch.FindStringSubmatch(line.text)
	if class := sklearnClass.FindStringSubmatch(line.text); class != nil || yes == nil || yes[2] != "<=" {
		leaf, err := sklearnTextLeaf(line.text, class)
		if err != nil {
			return nil, line.pos.Errorf("%w", err)
		}
		return leaf, nil
	}
	n := &tree.Node{Children: make([]*tree.Node, 2)}
	if n.Test, err = sklearnTest(yes[1], yes[3]); err != nil {
		return nil, line.pos.Errorf("%w", err)
	}
	if n.Children[0], err = p.sklearnNode(depth + 1); err != nil {
		return nil, err
	}
	if line, err = p.take(depth); err != nil {
		return nil, err
	}
	if no := sklearnBranch.FindStringSubmatch(line.text); no == nil || no[1] != yes[1] ||
		no[2] == "<=" || no[3] != yes[3] {
		return nil, line.pos.Errorf("got %q, want %s > %s", line.text, yes[1], yes[3])
	}
	n.Children[1], err = p.sklearnNode(depth + 1)
	return n, err
}

func sklearnTextLeaf(text string, class []string) (*tree.Node, error) {
	switch list, isValue := strings.CutPrefix(text, "value: "); {
	case class != nil:
		return tree.Leaf(class[1]), nil
	case isValue && strings.HasSuffix(list, "]"):
		values, err := sklearnValues(list)
		return tree.Leaf(tabular.NameOf(values)), err
	case strings.HasPrefix(text, "truncated branch"):
		return nil, errTruncated
	}
	return nil, fmt.Errorf("got %q, want a test with <=, a class or a value", text)
}

var (
	// sklearnGraph matches the start of what export_graphviz writes.
	sklearnGraph = regexp.MustCompile(`digraph Tree \{\s*node \[shape=box\b`)
	// sklearnMarkup undoes special_characters=True.
	sklearnMarkup = strings.NewReplacer("<br/>", "\n", "<SUB>", "[", "</SUB>", "]", "&le;", "<=")
	sklearnSplit  = regexp.MustCompile(`(?m)^(.+) <= (\S+)$`)
	sklearnValue  = regexp.MustCompile(`(?s)(?:^|\n)value = (.*?)(?:\nclass = (.*))?$`)
	sklearnIndex  = regexp.MustCompile(`^y\[(\d+)\]$`)
	regression    = regexp.MustCompile(`(?m)^(?:\w+_error|\w*mse|mae|poisson) = `)
)

// sklearnNode converts a node of export_graphviz, whose first edge is that for true.
func (g *dotGraph) sklearnNode(d *dotNode) (n *tree.Node, err error) {
	label := d.label
	if strings.HasPrefix(label, "<") && strings.HasSuffix(label, ">") {
		label = html.UnescapeString(sklearnMarkup.Replace(label[1 : len(label)-1]))
	}
	value := sklearnValue.FindStringSubmatch(label)
	beforeClass, _, _ := strings.Cut(label, "\nclass = ") // a class may have a name such as <= 50K
	split := sklearnSplit.FindStringSubmatch(beforeClass)
	switch {
	case label == "(...)":
		return nil, errTruncated
	case split != nil && len(d.edges) == 2:
		test, err := sklearnTest(split[1], split[2])
		return &tree.Node{Test: test}, err
	case split != nil || len(d.edges) > 0:
		return nil, errors.New("a node needs a test and two children, or neither")
	case value == nil:
		return nil, errors.New(`the leaf has no "value ="; export the tree with label='all'`)
	case value[2] != "":
		return tree.Leaf(sklearnIndex.ReplaceAllString(value[2], "$1")), nil
	}
	values, err := sklearnValues(value[1])
	switch isNested := strings.HasPrefix(value[1], "[["); {
	case err != nil:
		return nil, err
	case regression.MatchString(label):
		return tree.Leaf(tabular.NameOf(values)), nil
	case isNested || !strings.HasPrefix(value[1], "["):
		return nil, errors.New("the leaf names no class; export a tree of one output, with class_names or impurity=True")
	}
	g.numbered = true
	return tree.Leaf(strconv.Itoa(slices.Index(values, slices.Max(values)))), nil
}
