package files

import (
	"context"

	"dtshrink/check"
	"dtshrink/dtio"
	"dtshrink/internal/certify/allowed"
	"dtshrink/internal/certify/requirement"
	"dtshrink/internal/certify/verdict"
	"dtshrink/mdp"
	"dtshrink/reduce"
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

// JudgeOnTable checks a tree, if there is one, on the table that was read. If the options ask for nothing, it may take
// what the tree's record does. Failing that, the tree need only play allowed actions or, in a game, arrive.
func (r *Reader) JudgeOnTable(ctx context.Context, c *dtio.Controller, o reduce.TableOptions, usesRecord bool) (
	*verdict.Verdict, error,
) {
	t := (*allowed.Handle)(r.Table)
	if c.Tree == nil {
		return verdict.WithoutTree(t), nil
	}
	budget := requirement.BudgetHandle(o.Budget).Budget()
	asked, err := verdict.TableRequest{Goal: int(o.Goal), Budget: budget, Ignore: r.Ignore}.Asked(t)
	if err != nil {
		return nil, UsageError{err}
	}
	if budget == (requirement.Budget{}) && (o.Goal == reduce.KeepSets || t.Game() != nil) {
		asked = verdict.LeastAsked(t)
		if usesRecord && c.Job != nil {
			if asked, err = verdict.In(c.Job).OnTable(t, c.Job.Property, c.Job.Budget); err != nil {
				return nil, err
			}
		}
	}
	asked.Domain = asked.Domain || o.Domain
	if err := t.RefuseTestsOf(c.Tree, r.Ignore); err != nil {
		return nil, err
	}
	return verdict.OfTable(ctx, t, c.Tree, asked)
}
