package anneal

import (
	"slices"

	"dtshrink/internal/shrink/compressed"
)

// race is what the restarts know of each other. It changes only between rounds.
//
// At the end of each stage a restart waits, and it goes on only once it is among the better ones that came so far.
// That is successive halving in its asynchronous form (Li and others, 2020), so no worker waits for another.
type race struct {
	goal    *Options
	opening Front // the trees from before the search
	front   Front // the trees of all restarts
	donors  []*compressed.Tree
	stages  [][]Candidate // by stage: the best trees of the latest independent restarts that completed it
	// leader is the best result of any independent restart, and in a tie the earliest. Its Tree is nil at first.
	leader result
}

// result is the best tree of an independent restart at the end of a stage.
type result struct {
	stage       int
	best        Candidate
	confinement confinement
}

// begin returns a new restart.
func (r *race) begin(from origin) *restart {
	l := &restart{origin: from, confinement: unconfined, front: slices.Clone(r.opening)}
	if from == following {
		l.front, l.donors = slices.Clone(r.front), r.donors
	}
	l.best = r.goal.best(&l.front)
	return l
}

const (
	promotedShare = 0.5 // of the restarts that complete a stage [0.25, 0.75]
	keptResults   = 32  // results of one stage that a restart is compared with [8, 100]
	keptDonors    = 8   // trees [2, 32]
)

// promotes reports whether a waiting restart has earned its next stage: its rank must be at most promotedShare times
// the number of its rivals. Restarts that tie share their ranks.
func (r *race) promotes(l *restart) bool {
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
	if r.leader.best.Tree == nil || r.goal.gains(news.best, r.leader.best) {
		r.leader = news
	}
	r.donors = withLatest(r.donors, news.best.Tree, keptDonors)
}

// agreeing returns the most restarts that completed any one stage with a tree as good as the best. The young
// restarts, which are still in their first stage, count with that stage.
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
