package main

import (
	"fmt"

	"dtshrink/check"
	"dtshrink/dtio"
	"dtshrink/internal/source"
	"dtshrink/reduce"
	"dtshrink/table"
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
	var verdict table.Verdict
	good, bad := "plays only allowed actions", "may play an action that is not allowed"
	if hasGoal {
		good, bad = "has "+goalsInWords[goal], "does not have "+goalsInWords[goal]
		verdict, err = check.Table(r.bounded, r.table, c.Tree, goal)
	} else {
		verdict, err = r.table.Check(r.bounded, c.Tree)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", r.Args().Get(1), err)
	}
	holds := verdict.WrongStates == 0
	if s.addWrongStates(verdict); holds {
		s.conclude("the tree %s, in every state of the table", good)
	} else {
		s.conclude("the tree %s, in %d of %s", bad, verdict.WrongStates, source.Count(r.table.States(), "state"))
	}
	if s.addTree(c.Tree); isCheck {
		s.Holds = &holds
	}
	return r.printVerdict(s, holds || !isCheck)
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
