package dtio

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"dtshrink/internal/model/feature"
	"dtshrink/tree"
)

// WriteJSON writes a tree in the shape that dtControl does. Each inner node also
// has an empty "additional_splits", without which PAYNT does not read the file.
func WriteJSON(w io.Writer, root *tree.Node) error { return writeJSON(w, root, "") }

// writeJSON ends the root's object with more members, each of which follows a comma.
func writeJSON(w io.Writer, root *tree.Node, more string) error {
	if err := root.Validate(); err != nil {
		return err
	}
	if root.Grid != nil {
		more += `, "dtshrink_grid": ` + list(root.Grid, formatAxis)
	}
	out := bufio.NewWriter(w)
	writeNode(out, root, more, 0)
	_ = out.WriteByte('\n')
	return out.Flush()
}

// writeNode leaves errors to Flush, which reports the first.
func writeNode(w *bufio.Writer, n *tree.Node, more string, depth int) {
	indent := "\n" + strings.Repeat("  ", min(depth, feature.DeepestIndent))
	if n.Test == nil {
		if n.Command != "" {
			more += `, "command": ` + quote(n.Command)
		}
		_, _ = w.WriteString(`{"actual_label": ` + list(n.Actions, quote) + `, "children": [], "split": null` + more + "}")
		return
	}
	_, _ = w.WriteString(`{"actual_label": null, "children": [`)
	for i, child := range n.Children {
		if i > 0 {
			_ = w.WriteByte(',')
		}
		_, _ = w.WriteString(indent + "  ")
		label := quote(n.Test.Branch(i))
		if n.Test.Kind == tree.MultiWay {
			label = list(n.Test.Cases[i], formatValue)
		}
		writeNode(w, child, `, "edge_label": `+label, depth+1)
	}
	_, _ = w.WriteString(indent + `], "split": ` + formatSplit(n.Test) + `, "additional_splits": []` + more + "}")
}

func formatSplit(t *tree.Test) string {
	lhs, op, rhs := `{"coeff": 1, "var": `+formatVar(t.Var)+"}", "<=", formatNumber(t.Bound)
	switch t.Kind {
	case tree.Equal:
		op, rhs = "==", formatValue(t.Value)
	case tree.MultiWay:
		op, rhs = "multi", `""`
	case tree.Polynomial:
		lhs = list(t.Terms, formatTerm)
		// dtControl's linear tests have an intercept, and compare with 0.
		if c, _ := feature.Normalize(t); c.IsDifference() {
			lhs, rhs = list(append(slices.Clone(t.Terms), tree.Term{Coefficient: -t.Bound}), formatTerm), "0"
		} else if last := len(t.Terms) - 1; last >= 0 && t.Terms[last].Vars != nil {
			lhs, rhs = lhs[:len(lhs)-1]+`, {"intercept": `+formatNumber(-t.Bound)+`, "is_bound": true}]`, "0"
		}
	case tree.Algebraic:
		lhs, op = quote(t.Expression), t.Relation
	}
	return `{"lhs": ` + lhs + `, "op": ` + quote(op) + `, "rhs": ` + rhs + "}"
}

func formatAxis(a tree.Axis) string {
	bounded := ""
	if a.Bounded {
		bounded = `, "bounded": true`
	}
	return fmt.Sprintf(`{"var": %s, "first": %s, "width": %s, "cells": %d%s}`,
		quote(a.Var), formatNumber(a.First), formatNumber(a.Width), a.Cells, bounded)
}

func formatTerm(t tree.Term) string {
	if len(t.Vars) == 0 {
		return `{"intercept": ` + formatNumber(t.Coefficient) + "}"
	}
	product := strings.Join(t.Vars, "*")
	if len(t.Vars) == 2 && t.Vars[0] == t.Vars[1] {
		product = t.Vars[0] + "^2"
	}
	factors := ""
	if !slices.Equal(splitProduct(product), t.Vars) {
		factors = `, "factors": ` + list(t.Vars, quote)
	}
	return `{"coeff": ` + formatNumber(t.Coefficient) + `, "var": ` + formatVar(product) + factors + "}"
}

func formatVar(name string) string {
	if column, ok := feature.Column(name); ok && name == columnName(column) {
		return strconv.Itoa(column)
	}
	return quote(name)
}

func formatValue(v tree.Value) string {
	if v.Category != "" {
		return quote(v.Category)
	}
	return v.String()
}

func formatNumber(x float64) string { return tree.Value{Number: x}.String() }

func quote(s string) string {
	var text strings.Builder
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(s) // a string always encodes
	return strings.TrimSuffix(text.String(), "\n")
}

func list[T any](items []T, format func(T) string) string {
	parts := make([]string, len(items))
	for i, item := range items {
		parts[i] = format(item)
	}
	return "[" + strings.Join(parts, ", ") + "]"
}
