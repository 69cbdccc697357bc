package files

import (
	"cmp"
	"context"

	"dtshrink/check"
	"dtshrink/dtio"
	"dtshrink/internal/certify/allowed"
	"dtshrink/internal/certify/verdict"
	"dtshrink/mdp"
	"dtshrink/tree"
)

// Evaluate judges the policy of the controller or, if the model is a Markov chain, the only one that it has.
func (in *Loaded) Evaluate(ctx context.Context, o check.Options) (_ *verdict.Verdict, err error) {
	policy := in.Policy
	if policy == nil && in.Model.IsChain() {
		if policy, err = in.Model.Bind(ctx, tree.Leaf(tree.Random), mdp.Names{}); err != nil {
			return nil, err
		}
	}
	result, err := check.Policy(ctx, in.Model, policy, o)
	if err != nil {
		return nil, err
	}
	v := verdict.In(result)
	v.Tree = in.Tree // not the leaf that stood in for a chain's policy
	return v, nil
}

// JudgeOnTable checks a tree, if there is one, on the table that was read. With no rule, it takes that of the tree's
// record. Failing that too, the tree need only play allowed actions.
func (r *Reader) JudgeOnTable(ctx context.Context, c *dtio.Controller, rule allowed.Rule) (*verdict.Verdict, error) {
	t := (*allowed.Handle)(r.Table)
	if c.Tree == nil {
		return &verdict.Verdict{Table: &verdict.Table{Rows: t.Table()}}, nil
	}
	if rule == "" && c.Job != nil && c.Job.Property == verdict.TableProperty {
		recorded, err := verdict.In(c.Job).Read(c.Job.Property, c.Job.Budget)
		if err != nil {
			return nil, err
		}
		rule = recorded.Rule
	}
	if err := t.RefuseTestsOf(c.Tree, r.Ignore); err != nil {
		return nil, err
	}
	return verdict.OfTable(ctx, t, c.Tree, verdict.AskedOfTable(cmp.Or(rule, allowed.Some), r.Ignore))
}
