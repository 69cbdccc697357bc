package main

import (
	"slices"

	"github.com/urfave/cli/v2"

	"dtshrink/mdp"
	"dtshrink/reduce"
	"dtshrink/tree"
)

func evalCommand() *cli.Command {
	return &cli.Command{
		Name:      "eval",
		Usage:     "print the optimum and the value of random play, and of a tree; or check a tree against a table",
		ArgsUsage: "MODEL [TREE]",
		UsageText: "dtshrink eval MODEL [TREE] [flags]\ndtshrink eval TABLE TREE [flags]\n\n" +
			"dtshrink eval robot.prism small.json --prop 'Pmax=? [ F \"goal\" ]'",
		Flags: slices.Concat(modelFlags(), nameFlags(), budgetFlags(), requirementFlags(),
			reportFlags(), []cli.Flag{timeoutFlag()}),
		Action: action(runEval),
	}
}

func runEval(r *run) error {
	switch kind, err := r.firstFile(); {
	case err != nil:
		return err
	case kind == tableFile:
		return r.evalTable()
	}
	if _, err := budget(r.Context); err != nil {
		return err
	}
	in, s, err := r.load()
	if err != nil {
		return err
	}
	if err := s.evaluate(r, in); err != nil {
		return err
	}
	if in.tree != nil {
		s.addTree(in.tree)
		s.addCounter(in.model, in.tree)
	}
	r.stamp(s)
	r.meter.stop()
	return r.print(s)
}

// evaluate adds the value of the input's policy or, if the model is a Markov chain, of that.
func (s *summary) evaluate(r *run, in *input) (err error) {
	policy := in.policy
	if policy == nil && in.model.IsChain() {
		policy, err = in.model.Bind(r.bounded, tree.Leaf(tree.Random), mdp.Names{})
	}
	if err != nil {
		return err
	}
	b, _ := budget(r.Context) // it was checked before the model was loaded
	evaluation, requirements, err := reduce.Check(r.bounded, in.model, policy, b)
	if err != nil {
		return err
	}
	if policy == nil {
		s.addOptima(in.model, evaluation, requirements)
		return nil
	}
	r.addValue(s, evaluation)
	s.addHolds(in.model, requirements, "this policy")
	s.addRequirements(requirements, verdict)
	if b != (reduce.Budget{}) && isPlain(requirements) {
		s.say("threshold", "%v, which is %s", number(requirements[0].Threshold), verdict(requirements[0]))
	}
	judged := ""
	if b != (reduce.Budget{}) || in.model.HasThreshold() || !isPlain(requirements) {
		judged = "; every requirement is met"
		if slices.ContainsFunc(requirements, func(q mdp.Requirement) bool { return q.Missed > 0 }) {
			judged = "; not every requirement is proved to be met"
		}
	}
	s.conclude("this policy has the value %v, and the best policy %v%s", s.Value.Value, s.Optimum, judged)
	return nil
}

// addOptima reports what the model allows, where there is no policy to evaluate.
func (s *summary) addOptima(m *mdp.Model, evaluation mdp.Evaluation, requirements []mdp.Requirement) {
	s.conclude("the best policy has the value %v, and random play %v", s.Optimum, s.Random)
	whose := "the best policy"
	if requirements[0].OfEveryPolicy {
		s.say("worst", "%v", number(evaluation.Value))
		whose = "the worst policy"
	}
	if s.addHolds(m, requirements, whose); !isPlain(requirements) {
		s.addRequirements(requirements, prospect)
	}
}
