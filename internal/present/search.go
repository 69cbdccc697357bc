package present

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"dtshrink/internal/certify/verdict"
	"dtshrink/internal/model"
	"dtshrink/reduce"
	"dtshrink/synth"
)

// Times is how long a search took in all, and until it first had a tree as good as its result.
type Times struct{ Whole, ToBest time.Duration }

type removed struct {
	Pruning int `json:"pruning"`
	Search  int `json:"search"`
	Subtree int `json:"subtree"`
}

// Reduction is the summary of reduce on a model.
func Reduction(result *reduce.Result, times Times) *Summary {
	v := verdict.In(result)
	s := begin(v)
	s.InputNodes, s.InputDepth, s.Removed = &result.InputNodes, &result.InputDepth, new(removed(result.Removed))
	claim := "that is proved to meet the budget"
	if v.Asked.MaxNodes != nil {
		claim = "with the best value found within " + count(*v.Asked.MaxNodes, "node")
	} else {
		s.Threshold, s.LowerBound = new(number(result.Threshold)), v.Fewest
		s.addThreshold()
		if !isPlain(v.Model) {
			claim = "that is proved to meet every requirement"
		}
	}
	s.addOutcome("this tree", nil)
	if v.Input != nil && result.Removed != (reduce.Removed{}) {
		s.say("removed", "%d by pruning, %d by search, %d by subtree synthesis",
			s.Removed.Pruning, s.Removed.Search, s.Removed.Subtree)
	}
	s.addStatus(result.Status, times, fewest(v))
	s.addComparisons()
	if len(v.Model.Effects) > 0 {
		claim += `; see "worse" for what else changed`
	}
	return s.conclude("a tree of %s %s", shrunk(v), claim)
}

// addThreshold says what the budget allows, if there is one.
func (s *Summary) addThreshold() {
	from := budget(s.Verdict.Asked, "the optimum", "the input")
	if t := s.Verdict.Model.Threshold; t != nil {
		s.say("threshold", "%v (the worst value allowed: %s)", number(*t), from)
	} else if s.Verdict.Asked.Budget != nil {
		s.say("threshold", "one for each start, not for the filter's figure: %s", from)
		if s.Verdict.Model.Problems.Main().Objective.Filter == model.Mean {
			s.say("hint", "the filter mean has one budget for the mean, which may allow a smaller tree")
		}
	}
}

func shrunk(v *verdict.Verdict) string {
	size := count(v.Tree.Size(), "node")
	if v.Input != nil && v.Input.Size() > v.Tree.Size() {
		size += fmt.Sprintf(", down from %d,", v.Input.Size())
	}
	return size
}

// leastForLinear is the size from which a summary suggests linear tests.
const leastForLinear = 100

// TableReduction is the summary of reduce with no model.
func TableReduction(result *reduce.TableResult, times Times) *Summary {
	v := verdict.In(result)
	s := begin(v)
	s.States, s.LowerBound = &result.States, &result.LowerBound
	if v.Input != nil {
		s.InputNodes, s.InputDepth = new(v.Input.Size()), new(v.Input.Depth())
	}
	s.addSize()
	s.addStatus(result.Status, times, fewest(v))
	if v.Table.Rows != nil && v.Table.Rows.Regions == nil && v.Tree.Size() >= leastForLinear && !v.Asked.Learns() {
		s.say("hint", "bounds follow a slanted border as stairs; --tests linear may give a far smaller tree")
	}
	if v.Table.Game != nil {
		return s.conclude("a tree of %s under which it is proved that %s%s", shrunk(v), s.Checks[0].What,
			andDomain(v, "and that it has"))
	}
	if rows := v.Table.Rows; rows != nil && rows.Grid() != nil &&
		!slices.ContainsFunc(rows.Sets, func(set []int32) bool { return len(set) > 1 }) {
		s.say("hint", "each cell has one input; if this controller is to reach a target, "+
			"--transitions and --target allow a far smaller tree")
	}
	return s.conclude("a tree of %s that is checked to have %s%s", shrunk(v), s.Checks[0].What, andDomain(v, "and"))
}

// Synthesis is the summary of synth.
func Synthesis(result *synth.Result, times Times) *Summary {
	s := begin(verdict.In(result))
	depth := *s.Verdict.Asked.MaxDepth
	s.Bound = new(number(result.Bound))
	s.say("bound", "%v (no tree of depth %d is better)", *s.Bound, depth)
	if worst := result.Worst; worst != nil {
		s.WorstNormalized, s.WorstBound = new(number(worst.Normalized)), new(number(worst.Bound))
		s.say("worst", "normalized %.4f of all starts (no tree of depth %d is above %.4f)",
			worst.Normalized, depth, worst.Bound)
	}
	s.addOutcome("this tree", nil)
	s.addStatus(result.Status, times, "")
	claim := "the best that was found"
	if result.Status == synth.Optimal {
		claim = "proved to be the best"
	}
	return s.conclude("a tree with the value %v, %s of depth %d", s.Value.Value, claim, depth)
}

// Mapping is the summary of map.
func Mapping(result *synth.Mapping, times Times) *Summary {
	s := begin(verdict.In(result))
	s.LeastDepth = &result.LeastDepth
	s.addOutcome("this tree", nil)
	proved := ""
	if result.Status == synth.Optimal {
		proved = "no shallower tree plays the policy"
	} else if result.LeastDepth > 0 {
		proved = fmt.Sprint("the policy needs a depth of at least ", result.LeastDepth)
	}
	s.addStatus(result.Status, times, proved)
	return s.conclude("a tree of %s and depth %d that plays the policy", count(*s.Nodes, "node"), *s.Depth)
}

func seconds(d time.Duration) *number {
	return new(number(d.Round(time.Millisecond).Milliseconds()) / 1000)
}

// addStatus says why a search ended, and what it has proved of better trees.
func (s *Summary) addStatus(status synth.Status, times Times, proved string) {
	s.Status = status.String()
	s.Seconds, s.SecondsToBest = seconds(times.Whole), seconds(cmp.Or(times.ToBest, times.Whole))
	text := fmt.Sprintf("%s after %.1f s", status, *s.Seconds)
	if status == synth.Stalled {
		text += ", as the search found nothing better"
	}
	s.say("status", "%s", strings.TrimSuffix(text+"; "+proved, "; "))
}
