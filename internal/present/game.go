package present

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"dtshrink/internal/certify/reach"
	"dtshrink/internal/certify/verdict"
	"dtshrink/internal/model/tabular"
)

// Arrival is the part of a summary that says how long the runs of a game take, at worst and from any listed cell.
type Arrival struct {
	FewestSteps number  `json:"fewest_steps"`
	WorstRatio  *number `json:"worst_ratio,omitempty"`
}

// arrival says what is asked of a tree for a game.
func arrival(a verdict.Asked) string {
	const always = "every run from a listed cell reaches the target"
	switch b := a.Steps(); {
	case math.IsInf(b.Extra, 1):
		return always
	case b.Extra == 0:
		return always + " in the fewest steps that can be promised there"
	case b.IsShare:
		return fmt.Sprintf("%s, in at most %v%% more steps than the fewest that can be promised there", always,
			number(100*b.Extra))
	default:
		return fmt.Sprintf("%s, in at most %v more than the fewest steps that can be promised there", always, number(b.Extra))
	}
}

func (s *Summary) addGame(g *verdict.Game) {
	s.say("game", "%s listed, of %d; %s, %s", count(len(g.Listed), "cell"), g.Cells, count(g.Inputs, "input"),
		count(len(g.Pre), "transition"))
	s.Arrival = &Arrival{FewestSteps: number(slices.Max(tabular.Gather(g.Fewest, g.Listed)))}
	if g.Outcome == nil {
		s.say("steps", "the fastest controller takes at most %v", s.FewestSteps)
		return
	}
	s.MostSteps, s.WorstRatio = new(number(g.Most)), new(number(g.WorstRatio))
	s.say("steps", "%s", steps(g))
}

func steps(g *verdict.Game) string {
	if math.IsInf(g.Most, 1) {
		return fmt.Sprintf("some run never arrives, where the fastest controller takes at most %v", g.MostFewest)
	}
	return fmt.Sprintf("at most %v, where the fastest controller takes %v; from each cell, at most %s times its fewest",
		g.Most, g.MostFewest, strconv.FormatFloat(math.Ceil(1000*g.WorstRatio-1e-9)/1000, 'f', -1, 64))
}

// losing says how the run of a game loses.
func losing(g *verdict.Game) string {
	first, run := g.Run.Cells[0], g.Run
	from := "from " + g.Grid.Describe(int(first)) + ", a run may "
	last := g.Grid.Describe(int(run.Cells[len(run.Cells)-1]))
	switch run.End {
	case reach.Cycle:
		return fmt.Sprintf("%sgo round a cycle of %s for ever, through %s", from, count(len(run.Cells)-run.LoopStart, "cell"),
			last)
	case reach.WayOut:
		return from + "leave the grid or meet an obstacle, at " + last
	case reach.NoInput:
		return from + "come to " + last + ", where the tree plays no single input in all of the cell"
	}
	return fmt.Sprintf("%stake %d steps, where the fewest are %d and the budget allows %d",
		from, g.Steps[first], g.Fewest[first], g.Outcome.Limits[first])
}

// addLosingRun lists the run, and then any cycle that it ends in.
func (s *Summary) addLosingRun(g *verdict.Game) {
	s.say("run", "%s:", losing(g))
	var all []step
	for i, cell := range g.Run.Cells {
		own := step{State: g.Grid.Describe(int(cell))}
		if input := g.Run.Inputs[i]; input != reach.None {
			own.Action = g.Grid.Actions[g.Actions[input]].Name
		}
		all = append(all, own)
	}
	s.sayShortened(len(all), func(i int) string { return all[i].State + "  " + all[i].Action })
	s.Explanation = &Explanation{Run: all}
	if g.Run.End == reach.Cycle {
		s.Run, s.Loop = all[:g.Run.LoopStart+1], all[g.Run.LoopStart:]
		s.say("", "and back to %s", s.Loop[0].State)
	}
}
