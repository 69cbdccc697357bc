package main

import (
	"fmt"

	"dtshrink/check"
	"dtshrink/dtio"
	"dtshrink/internal/certify/allowed"
	"dtshrink/internal/source"
	"dtshrink/reduce"
	"dtshrink/table"
	"dtshrink/tree"
)

// goalsInWords says what each reduce.Goal asks of a leaf.
var goalsInWords = []string{"exactly the allowed actions", "one allowed action",
	"one allowed action of the least norm", "one allowed action of the greatest norm"}

// checkTable is eval and check for a table. Only check asks for more than allowed actions, and may fail.
func (r *run) checkTable() error {
	goal, err := tableGoal(r.Context)
	if err != nil {
		return err
	}
	var c *dtio.Controller
	if err := r.unlessStuck(func() (err error) {
		c, _, err = r.loadWithoutModel(tableFile)
		return err
	}); err != nil {
		return err
	}
	s := new(summary)
	if s.addTable(r.table); c.Tree == nil {
		s.conclude("the table can be read; give a tree to check against it")
		return r.printVerdict(s, true)
	}
	isCheck, hasGoal := r.Command.Name == "check", goal != reduce.KeepSets
	if isCheck && !hasGoal {
		goal, hasGoal = check.RecordedGoal(c.Job)
	}
	asked := &goal
	if !hasGoal {
		asked = nil
	}
	holds, err := r.judgeOnTable(s, c.Tree, asked)
	if err != nil {
		return fmt.Errorf("%s: %w", r.Args().Get(1), err)
	}
	if isCheck {
		s.Holds = &holds
	}
	return r.printVerdict(s, holds || !isCheck)
}

// judgeOnTable says whether a tree meets a goal in every state or, if that is nil, plays only allowed actions.
func (r *run) judgeOnTable(s *summary, root *tree.Node, goal *reduce.Goal) (holds bool, err error) {
	if err := (*allowed.Handle)(r.table).RefuseTestsOf(root, items(r.Context, "ignore")); err != nil {
		return false, err
	}
	var verdict table.Verdict
	good, bad := "plays only allowed actions", "may play an action that is not allowed"
	if goal != nil {
		good, bad = "has "+goalsInWords[*goal], "does not have "+goalsInWords[*goal]
		verdict, err = check.Table(r.bounded, r.table, root, *goal)
	} else {
		verdict, err = r.table.Check(r.bounded, root)
	}
	if s.addWrongStates(verdict); verdict.WrongStates == 0 {
		s.conclude("the tree %s, in every state of the table", good)
	} else {
		s.conclude("the tree %s, in %d of %s", bad, verdict.WrongStates, source.Count(r.table.States(), "state"))
	}
	s.sayCentres(root)
	s.addTree(root)
	return verdict.WrongStates == 0, err
}

func (s *summary) addWrongStates(verdict table.Verdict) {
	s.WrongStates, s.WrongExamples = &verdict.WrongStates, verdict.Examples
	for _, example := range verdict.Examples {
		s.say("wrong", "%s", example)
	}
	if verdict.AtCentres {
		s.say("cells", atCentres)
	}
}
