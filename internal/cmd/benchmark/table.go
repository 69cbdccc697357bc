package main

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// median has the median of each figure on its own; of an even number of runs, the higher one.
func (r *result) median() outcome { return r.rank(len(r.runs) / 2) }

// highest has the highest of each figure.
func (r *result) highest() outcome { return r.rank(len(r.runs) - 1) }

func (r *result) rank(k int) outcome {
	return outcome{
		States:        r.runs[0].States,
		InputNodes:    r.runs[0].InputNodes,
		Nodes:         kth(r.runs, k, func(o outcome) int { return o.Nodes }),
		LowerBound:    kth(r.runs, k, func(o outcome) int { return o.LowerBound }),
		SecondsToBest: kth(r.runs, k, func(o outcome) float64 { return o.SecondsToBest }),
		Seconds:       kth(r.runs, k, func(o outcome) float64 { return o.Seconds }),
		Megabytes:     kth(r.runs, k, func(o outcome) int64 { return o.Megabytes }),
	}
}

func kth[T cmp.Ordered](runs []outcome, k int, figure func(outcome) T) T {
	var figures []T
	for _, o := range runs {
		figures = append(figures, figure(o))
	}
	slices.Sort(figures)
	return figures[k]
}

func table(results []result) string {
	var text strings.Builder
	text.WriteString("| case | states | input | published | median | worst | lower bound | s to best | s in all | " +
		"published s | MB | source |\n")
	text.WriteString("|---|--:|--:|--:|--:|--:|--:|--:|--:|--:|--:|---|\n")
	for _, r := range results {
		median, highest := r.median(), r.highest()
		fmt.Fprintf(&text, "| %s | %d | %d | %s | **%d** | %d | %d | %.1f | %.1f | %s | %s | %s |\n",
			r.Name, median.States, median.InputNodes, unlessZero(r.Published), median.Nodes, highest.Nodes, median.LowerBound,
			median.SecondsToBest, median.Seconds, unlessZero(r.PublishedSeconds), unlessZero(int(highest.Megabytes)), r.Source)
	}
	return text.String()
}

func unlessZero(n int) string {
	if n == 0 {
		return ""
	}
	return strconv.Itoa(n)
}
