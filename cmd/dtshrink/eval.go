package main

import (
	"slices"

	"github.com/urfave/cli/v2"

	"dtshrink/mdp"
	"dtshrink/tree"
)

func evalCommand() *cli.Command {
	return &cli.Command{
		Name:      "eval",
		Usage:     "print the optimum and the value of random play, and of a tree",
		ArgsUsage: "MODEL [TREE]",
		UsageText: "dtshrink eval MODEL [TREE] [flags]\n\ndtshrink eval robot.prism small.json --prop 'Pmax=? [ F \"goal\" ]'",
		Flags:     slices.Concat(modelFlags(), nameFlags(), reportFlags(), []cli.Flag{timeoutFlag()}),
		Action:    action(runEval),
	}
}

func runEval(r *run) error {
	in, s, err := r.load()
	if err != nil {
		return err
	}
	if err := s.evaluate(r, in); err != nil {
		return err
	}
	if in.tree != nil {
		s.addTree(in.tree)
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
	if policy == nil {
		return err
	}
	evaluation, err := in.model.Evaluate(r.bounded, policy)
	if err == nil {
		r.addValue(s, evaluation)
	}
	return err
}
