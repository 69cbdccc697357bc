package dtio

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"dtshrink/internal/format/sympy"
	"dtshrink/internal/source"
	"dtshrink/tree"
)

// The labels of Graphviz and text trees.
var (
	comparison = regexp.MustCompile(`(?s)^(.*?[^<>=!])\s*(<=|>=|==|≤|≥|<|>|=)\s*([^<>=]+)$`)
	// A term is a sign, a coefficient and variables; dtControl may leave out the first * and a coefficient of 1.
	polynomialTerm = regexp.MustCompile(`^\s*([-+]?)\s*((?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)?\*?((?:` + factor +
		`)(?:\*` + factor + `)*)?\s*`)
	// compound matches what stands left of the last comparison in "x <= 0 and y <= 1" or in "0 <= x <= 1".
	compound   = regexp.MustCompile(`[<>=≤≥].*(?:[&|]|\s(?i:and|or)\s)|\s(?:[<>=!]=|[<>=≤≥])\s`)
	plainName  = regexp.MustCompile(`^(?:[\pL_][\pL\pN_.]*|x\[\d+\])$`)
	singleLeaf = regexp.MustCompile(`^(?:[^\s;{}]{1,200}|\[[^\n;{}]*\]|\([\w.+, -]+\))$`)
)

const factor = `(?:x\[\d+\]|[\pL_][\pL\d_]*)(?:²|\^2)?`

// parseTest reads a test with two answers.
func parseTest(label string) (*tree.Test, error) {
	parts := comparison.FindStringSubmatch(strings.TrimSpace(label))
	if parts == nil {
		return nil, fmt.Errorf("%q is no test such as x <= 2", label)
	}
	left, relation := strings.TrimSpace(parts[1]), strings.NewReplacer("≤", "<=", "≥", ">=").Replace(parts[2])
	value := parseCase(parts[3])
	switch {
	case compound.MatchString(left):
		return nil, fmt.Errorf("%q has several comparisons, but a node has one; nest them", label)
	case relation == "==":
		return &tree.Test{Kind: tree.Equal, Var: left, Value: value}, nil
	case value.Category != "":
		return nil, fmt.Errorf("the bound in %q is no number", label)
	case relation == "<=" && plainName.MatchString(left) && !strings.HasSuffix(left, "²"):
		return &tree.Test{Var: left, Bound: value.Number}, nil
	}
	if terms := parsePolynomial(left); terms != nil && relation == "<=" {
		return &tree.Test{Kind: tree.Polynomial, Terms: terms, Bound: value.Number}, nil
	}
	if _, err := sympy.Compile(left, func(string) (int, error) { return 0, nil }); err == nil {
		return &tree.Test{Kind: tree.Algebraic, Expression: left, Relation: relation, Bound: value.Number}, nil
	} else if relation != "<=" {
		return nil, fmt.Errorf("the test %q: %w", label, err)
	}
	return &tree.Test{Var: left, Bound: value.Number}, nil // an explicit model may call a variable anything
}

// parsePolynomial returns nil unless all of text is a sum of terms.
func parsePolynomial(text string) (terms []tree.Term) {
	for text != "" {
		match := polynomialTerm.FindStringSubmatch(text)
		if match[2] == "" && match[3] == "" || match[1] == "" && terms != nil ||
			strings.HasSuffix(strings.TrimSpace(match[0]), "*") {
			return nil
		}
		term := tree.Term{Coefficient: 1}
		if match[2] != "" {
			var err error
			if term.Coefficient, err = strconv.ParseFloat(match[2], 64); err != nil {
				return nil
			}
		}
		if match[1] == "-" {
			term.Coefficient = -term.Coefficient
		}
		if match[3] != "" {
			term.Vars = splitProduct(match[3])
		}
		terms, text = append(terms, term), text[len(match[0]):]
	}
	return terms
}

func parseCase(text string) tree.Value {
	text = strings.TrimSpace(text)
	if x, ok := source.ParseNumber(text); ok && !strings.Contains(text, "/") {
		return tree.Value{Number: x}
	}
	return tree.Value{Category: text}
}

// parseCases reads "0", "off" or "{used, worn}".
func parseCases(label string) (values []tree.Value) {
	for _, item := range unlist(label, "{", "}") {
		values = append(values, parseCase(item))
	}
	return values
}

// parseActions reads "go" or "[go, (1, 2)]".
func parseActions(label string) []string { return unlist(label, "[", "]") }

// unlist splits a list in brackets at the commas and line breaks outside parentheses. Anything else is one item.
func unlist(label, opening, closing string) (items []string) {
	if !strings.HasPrefix(label, opening) || !strings.HasSuffix(label, closing) ||
		!strings.ContainsAny(label, ",\n") && opening == "[" {
		return []string{label}
	}
	inside, depth, start := label[1:len(label)-1]+",", 0, 0
	for i, c := range inside {
		switch {
		case c == '(':
			depth++
		case c == ')':
			depth--
		case depth == 0 && (c == ',' || c == '\n') || i == len(inside)-1:
			if c == ',' || i > start {
				items = append(items, strings.TrimSpace(inside[start:i]))
			}
			start = i + 1
		}
	}
	return items
}
