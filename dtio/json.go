package dtio

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	json "github.com/goccy/go-json"

	"dtshrink/internal/model/feature"
	"dtshrink/internal/source"
	"dtshrink/tree"
)

// jsonNode is a node as dtControl writes it. What varies in type stays raw.
type jsonNode struct {
	Actions  []json.RawMessage `json:"actual_label"`
	Children []*jsonNode       `json:"children"`
	Split    *jsonSplit        `json:"split"`
	Edge     json.RawMessage   `json:"edge_label"`
	Command  string            `json:"command"`       // only dtshrink writes it
	Job      *jsonJob          `json:"dtshrink_job"`  // only in the root
	Grid     []jsonAxis        `json:"dtshrink_grid"` // only in the root
}

// jsonAxis has the fields of tree.Axis.
type jsonAxis struct {
	Var     string  `json:"var"`
	First   float64 `json:"first"`
	Width   float64 `json:"width"`
	Cells   int     `json:"cells"`
	Bounded bool    `json:"bounded"`
}

type jsonSplit struct {
	LHS json.RawMessage `json:"lhs"`
	Op  string          `json:"op"`
	RHS json.RawMessage `json:"rhs"`
}

type jsonTerm struct {
	Coefficient *float64        `json:"coeff"`
	Var         json.RawMessage `json:"var"`
	Intercept   *float64        `json:"intercept"`
	Factors     []string        `json:"factors"` // only dtshrink writes it, for a name that looks like a product
	// IsBound marks an intercept that dtshrink made of the bound of a test.
	IsBound bool `json:"is_bound"`
}

func parseJSON(file string, text []byte) (*tree.Node, *jsonJob, error) {
	var root jsonNode
	if err := source.DecodeJSON(file, text, &root); err != nil {
		return nil, nil, err
	}
	if root.Actions == nil && root.Split == nil && root.Children == nil {
		return nil, nil, source.Errorf(file, `this JSON is no dtControl tree: `+
			`it has neither "split" nor "actual_label"`)
	}
	n, where, err := root.convert()
	if err != nil {
		return nil, nil, source.Errorf(file, "node root%s: %w", where, err)
	}
	for _, axis := range root.Grid {
		n.Grid = append(n.Grid, tree.Axis(axis))
	}
	return n, root.Job, nil
}

// convert returns the tree, or an error and the path to the node at fault.
func (j *jsonNode) convert() (n *tree.Node, where string, err error) {
	n = new(tree.Node)
	switch {
	case slices.Contains(j.Children, nil):
		return nil, "", errors.New("a child is null")
	case j.Split == nil && len(j.Children) > 0:
		return nil, "", errors.New("the node has children but no split")
	case j.Split == nil:
		n.Command = j.Command
		for _, raw := range j.Actions {
			v, err := parseValue(raw)
			if err != nil {
				return nil, "", fmt.Errorf("actual_label: %w", err)
			}
			if raw[0] != '"' {
				v.Category = string(raw)
			}
			n.Actions = append(n.Actions, v.Category)
		}
		return n, "", nil
	}
	if n.Test, err = j.Split.convert(); err != nil {
		return nil, "", err
	}
	if err := j.orderChildren(n.Test); err != nil {
		return nil, "", err
	}
	for i, child := range j.Children {
		converted, where, err := child.convert()
		if err != nil {
			return nil, "." + n.Test.Branch(i) + where, err
		}
		n.Children = append(n.Children, converted)
	}
	return n, "", nil
}

// orderChildren reads the edge labels: the cases of a multi-way test, or else which child is true.
func (j *jsonNode) orderChildren(test *tree.Test) error {
	if test.Kind == tree.MultiWay {
		for _, child := range j.Children {
			var list []json.RawMessage
			if !bytes.HasPrefix(child.Edge, []byte("[")) || json.Unmarshal(child.Edge, &list) != nil {
				return errors.New("a child of a multi-way test needs a list of values as its edge_label")
			}
			values := make([]tree.Value, len(list))
			for i, raw := range list {
				var err error
				if values[i], err = parseValue(raw); err != nil {
					return fmt.Errorf("edge_label: %w", err)
				}
			}
			test.Cases = append(test.Cases, values)
		}
		return nil
	}
	if len(j.Children) != 2 {
		return fmt.Errorf("the test has %d children, want 2", len(j.Children))
	}
	label := func(i int) string { return strings.ToLower(strings.Trim(string(j.Children[i].Edge), `"`)) }
	switch label(0) + "/" + label(1) {
	case "true/false", "/":
	case "false/true":
		slices.Reverse(j.Children)
	default:
		return fmt.Errorf(`the edge labels are %q and %q, want "true" and "false"`, label(0), label(1))
	}
	return nil
}

func (j *jsonSplit) convert() (*tree.Test, error) {
	t := new(tree.Test)
	rhs, err := parseValue(j.RHS)
	if err != nil && j.Op != "multi" {
		return nil, fmt.Errorf("rhs: %w", err)
	}
	if t.Bound = rhs.Number; j.Op != "==" && j.Op != "multi" && j.RHS[0] == '"' {
		return nil, fmt.Errorf("rhs is %s, want a number", j.RHS)
	}
	switch {
	case bytes.HasPrefix(j.LHS, []byte(`"`)):
		t.Kind, t.Relation = tree.Algebraic, j.Op
		if !slices.Contains(relations, j.Op) {
			return nil, fmt.Errorf("op is %q, want one of %s", j.Op, strings.Join(relations, " "))
		}
		return t, json.Unmarshal(j.LHS, &t.Expression)
	case bytes.HasPrefix(j.LHS, []byte("[")):
		var terms []jsonTerm
		if j.Op != "<=" || json.Unmarshal(j.LHS, &terms) != nil {
			return nil, errors.New(`a linear test needs the op "<=" and a list of terms with coeff and var`)
		}
		t.Kind = tree.Polynomial
		if last := len(terms) - 1; last >= 0 && terms[last].IsBound && terms[last].Intercept != nil && t.Bound == 0 {
			terms, t.Bound = terms[:last], 0-*terms[last].Intercept
			t.Terms, err = convertTerms(terms)
			return t, err
		}
		t.Terms, err = convertTerms(terms)
		return withBound(t), err
	}
	var term jsonTerm
	if !bytes.HasPrefix(j.LHS, []byte("{")) || json.Unmarshal(j.LHS, &term) != nil {
		return nil, errors.New(`lhs must be like {"coeff": 1, "var": "x"}`)
	}
	if t.Var, err = parseVar(term.Var); err != nil {
		return nil, err
	}
	if term.Coefficient != nil && *term.Coefficient != 1 {
		return nil, fmt.Errorf("coeff is %v, want 1", *term.Coefficient)
	}
	switch j.Op {
	case "<=":
	case "==":
		t.Kind, t.Value, t.Bound = tree.Equal, rhs, 0
	case "multi":
		t.Kind, t.Bound = tree.MultiWay, 0
	default:
		return nil, fmt.Errorf(`op is %q, want "<=", "==" or "multi"`, j.Op)
	}
	return t, nil
}

// withBound turns x - y + c <= 0 into x - y <= -c, and leaves any other test as it is.
func withBound(t *tree.Test) *tree.Test {
	if len(t.Terms) != 3 || t.Terms[2].Vars != nil || t.Bound != 0 {
		return t
	}
	short := &tree.Test{Kind: tree.Polynomial, Terms: t.Terms[:2], Bound: 0 - t.Terms[2].Coefficient}
	if c, _ := feature.Normalize(short); c.IsDifference() {
		return short
	}
	return t
}

var relations = []string{"<=", "<", ">=", ">", "="}

func convertTerms(terms []jsonTerm) ([]tree.Term, error) {
	var out []tree.Term
	for _, term := range terms {
		if term.Intercept != nil {
			out = append(out, tree.Term{Coefficient: *term.Intercept})
			continue
		}
		name, err := parseVar(term.Var)
		if err != nil {
			return nil, err
		}
		if term.Coefficient == nil {
			return nil, fmt.Errorf("the term for %s has no coeff", name)
		}
		if term.Factors == nil {
			term.Factors = splitProduct(name)
		}
		out = append(out, tree.Term{Coefficient: *term.Coefficient, Vars: term.Factors})
	}
	return out, nil
}

// splitProduct reads "x", "x^2" or "x*y".
func splitProduct(product string) (vars []string) {
	for factor := range strings.SplitSeq(product, "*") {
		name, squared := strings.CutSuffix(factor, "^2")
		if !squared {
			name, squared = strings.CutSuffix(factor, "²")
		}
		if vars = append(vars, name); squared {
			vars = append(vars, name)
		}
	}
	return vars
}

// columnName names a variable that JSON gives as a bare number.
func columnName(column int) string { return "x[" + strconv.Itoa(column) + "]" }

func parseVar(raw json.RawMessage) (string, error) {
	if column, ok := feature.Column("x_" + string(raw)); ok {
		return columnName(column), nil
	}
	if v, err := parseValue(raw); err == nil && v.Category != "" {
		return v.Category, nil
	}
	return "", errors.New("var must be a name or the number of a column")
}

func parseValue(raw json.RawMessage) (v tree.Value, err error) {
	switch text := string(raw); {
	case text == "":
		return v, errors.New("it is missing")
	case text[0] == '"':
		return v, json.Unmarshal(raw, &v.Category)
	case text == "true" || text == "false":
		return tree.Value{Category: text}, nil
	}
	if v.Number, err = strconv.ParseFloat(string(raw), 64); err != nil {
		return v, errors.New("want a string or a number")
	}
	return v, nil
}
