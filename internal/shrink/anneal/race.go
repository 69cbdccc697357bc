package anneal

import (
	"slices"

	"dtshrink/internal/shrink/compressed"
)

// race is what the lines know of each other. It changes only between rounds.
//
// At the end of each stage a line is put aside, and it goes on only once it is among the better ones that came so
// far. That is successive halving in its asynchronous form (Li and others, 2020), so no worker waits for another.
type race struct {
	goal    *Goal
	opening Front // the trees from before the search
	front   Front // those of all lines
	donors  []*compressed.Tree
	stages  [][]Candidate // for each, the best trees of the last independent lines that completed it
}

// result is the best tree of an independent line at the end of a stage.
type result struct {
	stage int
	best  Candidate
}

// begin returns a new line.
func (r *race) begin(from origin) *line {
	l := &line{origin: from, front: slices.Clone(r.opening)}
	if from == following {
		l.front, l.donors = slices.Clone(r.front), r.donors
	}
	l.best = r.goal.best(&l.front)
	return l
}

// promotes reports whether a line that was put aside has earned its next stage. It shares its rank with those that tie.
func (r *race) promotes(l *line) bool {
	if l.stages > len(r.stages) {
		return false
	}
	rivals, rank := r.stages[l.stages-1], 0.5
	for _, other := range rivals {
		if r.goal.gains(other, l.best) {
			rank++
		} else if !r.goal.gains(l.best, other) {
			rank += 0.5
		}
	}
	return rank <= promotedShare*float64(len(rivals))
}

func (r *race) note(news result) {
	if news.stage == len(r.stages) {
		r.stages = append(r.stages, nil)
	}
	r.stages[news.stage] = withLatest(r.stages[news.stage], news.best, keptResults)
	r.donors = withLatest(r.donors, news.best.Tree, keptDonors)
}

// agreeing counts the lines that completed one stage with a tree as good as the best. Some more have yet to complete the first.
func (r *race) agreeing(young []Candidate) (most int) {
	best := r.goal.best(&r.front)
	count := func(results []Candidate) (n int) {
		for _, c := range results {
			if !r.goal.gains(best, c) {
				n++
			}
		}
		return n
	}
	most = count(young)
	for stage, results := range r.stages {
		if stage == 0 {
			most += count(results)
		}
		most = max(most, count(results))
	}
	return most
}
