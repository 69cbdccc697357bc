package main

import (
	"cmp"
	"slices"

	"github.com/urfave/cli/v2"

	"dtshrink/check"
	"dtshrink/mdp"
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
			largeModelFlags(), reportFlags(), []cli.Flag{timeoutFlag(), ignoreFlag()}),
		Action: action(runEval),
	}
}

func runEval(r *run) error {
	switch kind, err := r.firstFile(); {
	case err != nil:
		return err
	case kind == tableFile:
		return r.checkTable()
	}
	o, err := r.checkOptions()
	switch err = cmp.Or(err, r.checkLargeModelFlags()); {
	case err != nil:
		return err
	case r.Bool("tree-only"):
		return r.evalTreeOnly()
	case r.IsSet("simulate"):
		return r.simulate()
	}
	in, s, err := r.load()
	if err != nil {
		return err
	}
	if err := s.evaluate(r, in, o); err != nil {
		return err
	}
	if in.tree != nil {
		s.addTree(in.tree)
		s.addCounter(in.model, in.tree)
	}
	return r.printVerdict(s, true)
}

// evaluate adds the value of the input's policy or, if the model is a Markov chain, of that.
func (s *summary) evaluate(r *run, in *input, o check.Options) (err error) {
	policy := in.policy
	if policy == nil && in.model.IsChain() {
		policy, err = in.model.Bind(r.bounded, tree.Leaf(tree.Random), mdp.Names{})
	}
	if err != nil {
		return err
	}
	result, err := check.Policy(r.bounded, in.model, policy, o)
	if err != nil {
		return err
	}
	s.asked, s.checked = o, result
	evaluation, requirements := result.Evaluation, bare(result.Requirements)
	if policy == nil {
		s.addOptima(in.model, evaluation, requirements)
		return nil
	}
	r.addValue(s, evaluation)
	s.addHolds(in.model, requirements, "this policy")
	s.addRequirements(requirements, verdict)
	if o.Budget != nil && hasLimit(result.Requirements[0]) && isPlain(requirements) {
		s.say("threshold", "%v, which is %s", number(requirements[0].Threshold), verdict(requirements[0]))
	}
	s.conclude("this policy has the value %v, and the best policy %v%s", s.Value.Value, s.Optimum, judgement(result))
	return nil
}

// judgement ends the result of eval with whether the requirements are met, if there are any.
func judgement(result *check.Result) string {
	switch {
	case !result.Holds:
		return "; not every requirement is proved to be met"
	case slices.ContainsFunc(result.Requirements, hasLimit):
		return "; every requirement is met"
	}
	return ""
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
