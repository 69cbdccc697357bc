package present

import (
	"fmt"

	"dtshrink/check"
	"dtshrink/dtio"
	"dtshrink/internal/certify/allowed"
	"dtshrink/internal/certify/verdict"
)

// Check is the summary of check on a model. The job is nil unless the requirements are those of the tree's record.
func Check(result *check.Result, job *dtio.Job) *Summary {
	s := begin(verdict.In(result))
	s.Holds = &result.Holds
	if job != nil {
		s.say("record", "%s", job)
	}
	s.addOutcome("", result.Requirements)
	var faults []string
	for _, c := range s.Checks {
		switch {
		case !c.State.Fails():
		case c.Kind == verdict.Strict:
			faults = append(faults, "the tree relies on the random fallback")
		case c.Kind == verdict.Size:
			faults = append(faults, "the tree is larger than allowed")
		case c.State == verdict.Unchecked:
			faults = append(faults, c.What+" could not be checked")
		case c.State == verdict.Unproved:
			faults = append(faults, "the tree cannot be proved to meet "+c.What)
		default:
			faults = append(faults, "the tree misses "+c.What)
		}
	}
	switch len(faults) {
	case 0:
		return s.conclude("passed: every requirement is proved to hold")
	case 1:
		return s.conclude("failed: %s", faults[0])
	}
	return s.conclude("failed: %s, and %d more", faults[0], len(faults)-1)
}

// Evaluation is the summary of eval on a model.
func Evaluation(v *verdict.Verdict) *Summary {
	s := begin(v)
	if v.Model.LacksPolicy {
		return s.ofOptima()
	}
	if v.Asked.Budget != nil {
		s.addThreshold()
	}
	s.addOutcome("this policy", nil)
	result := fmt.Sprint("this policy has the value ", s.Value.Value)
	if s.Model != nil {
		result += fmt.Sprint(", and the best policy ", s.Optimum)
	}
	if v.Outcome().Fails() {
		result += "; not every requirement is proved to be met"
	} else if v.Outcome() == verdict.Proved {
		result += "; every requirement is met"
	}
	return s.conclude("%s", result)
}

// ofOptima says what the model allows. No policy was given, so none was checked.
func (s *Summary) ofOptima() *Summary {
	m, whose := s.Verdict.Model, "the best policy"
	s.Checks, s.Caveats = s.Checks[:0], s.Caveats[:0]
	if m.Requirements[0].Figures.OfEveryPolicy {
		s.say("worst", "%v", number(m.Evaluation.Value))
		whose = "the worst policy"
	}
	s.addHolds(whose)
	for _, q := range m.Requirements {
		if !isPlain(m) {
			s.addRequirement(q)
			s.say(prospect(q), "%s", q.Name)
			s.say("", "%s", figures(q))
		}
	}
	return s.conclude("the best policy has the value %v, and random play %v", s.Optimum, s.Random)
}

// prospect is the label of a requirement where no policy is given.
func prospect(q verdict.Requirement) string {
	switch {
	case q.Figures.OfEveryPolicy && q.State.Fails():
		return "missed"
	case q.Figures.OfEveryPolicy:
		return "at worst"
	case q.State.Fails():
		return "impossible"
	}
	return "at best"
}

// OnTable is the summary of a given tree, if there is one, on a table.
func OnTable(v *verdict.Verdict) *Summary {
	s := begin(v)
	if v.Tree == nil {
		return s.conclude("the table can be read; give a tree to check against it")
	}
	s.WrongStates, s.WrongExamples = &v.Table.WrongStates, v.Table.Examples
	for _, example := range s.WrongExamples {
		s.say("wrong", "%s", example)
	}
	s.addSize()
	if g := v.Table.Game; g != nil && g.Run != nil {
		s.addLosingRun(g)
		return s.conclude("it does not hold that %s: the tree fails from %d of %s", s.Checks[0].What, g.Missed,
			count(*s.States, "cell"))
	} else if t := v.Table; t.WrongUnlisted > 0 && t.WrongUnlisted == t.WrongStates {
		return s.conclude("the tree is right in the states of the table, but does not say that there is no action in %s",
			count(t.WrongUnlisted, "other cell"))
	} else if g != nil {
		return s.conclude("it is proved that %s%s", s.Checks[0].What, andDomain(v, "and that the tree has"))
	}
	good, bad := "has "+rule(v.Asked), "does not have "+rule(v.Asked)
	if v.Asked.Rule == allowed.Some {
		good, bad = "plays only allowed actions", "may play an action that is not allowed"
	}
	if v.Outcome().Fails() {
		return s.conclude("the tree %s, in %d of %s", bad, *s.WrongStates-v.Table.WrongUnlisted, count(*s.States, "state"))
	}
	return s.conclude("the tree %s, %s%s", good, everywhere(v.Table), andDomain(v, "and has"))
}
