package mdp

import (
	"context"
	"io"

	"dtshrink/internal/certify/problem"
	"dtshrink/internal/format/explicit"
	"dtshrink/internal/model"
	"dtshrink/tree"
)

// WriteClosedDRN writes the model under a policy as a Markov chain in Storm's
// explicit format. A comment at its top has the property that gives the policy's value.
func (m *Model) WriteClosedDRN(ctx context.Context, w io.Writer, p *Policy) error {
	if p.policy().Model != m.problem().Model {
		return problem.ErrOtherModel
	}
	chain, err := m.problem().Induce(ctx, p.policy().Choose)
	if err != nil {
		return err
	}
	return explicit.WriteChain(w, m.problem().Model, chain)
}

// IsPRISM reports whether the model was written in the PRISM language.
func (m *Model) IsPRISM() bool { return m.problem().Program.Close != nil }

// WriteClosedPRISM writes a PRISM model under a tree as a DTMC in the PRISM
// language. It keeps the author's text, and adds the tree as a formula. The policy must have a Named tree.
// Where the original property would mean something else there, a comment at the top has the one to check.
func (m *Model) WriteClosedPRISM(w io.Writer, p *Policy) error {
	switch err := m.checkTreePolicy(p); {
	case err != nil:
		return err
	case !m.IsPRISM():
		return problem.ErrNotPRISM
	case p.policy().Named == nil:
		return problem.ErrNotNamed
	}
	_, err := io.WriteString(w, m.list().Close(p.Named()).Text)
	return err
}

// ErrNeedsWhole says that something cannot be done without building the whole model. The error that wraps it says
// what to do.
var ErrNeedsWhole = model.ErrNeedsWhole

// ClosePRISM returns what WriteClosedPRISM writes, and warnings about it, without building a single state. It returns
// ErrNeedsWhole for dtControl's numbered names, for a filter, and for some counters of rewards.
func ClosePRISM(ctx context.Context, path string, root *tree.Node, names Names, o Options) (
	text string, warnings []string, err error,
) {
	if err := root.Validate(); err != nil {
		return "", nil, err
	}
	source, err := problem.Open(ctx, path, problem.Options(o))
	if err != nil {
		return "", nil, err
	}
	defer source.Close()
	list, named, warnings, err := source.Outline(ctx, root, names.internal())
	switch {
	case err != nil:
		return "", nil, err
	case list.Main().Program.Close == nil:
		return "", nil, problem.ErrNotPRISM
	case named == nil:
		return "", nil, problem.ErrNotNamed
	}
	closed := list.Close(named)
	if closed.Property != "" {
		warnings = append(warnings, problem.OtherProperty)
	}
	return closed.Text, warnings, nil
}
