package family

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"dtshrink/internal/bitset"
	"dtshrink/internal/shrink/family/smt"
)

// z3Mapper is the SMT encoding of section 3 of the paper. Inner node n has the
// integers dn for its variable and bn for its bound, and leaf n has an for its
// action. Harmonization adds a primed copy of each, written with a capital.
type z3Mapper struct {
	z3      smt.Z3
	f       *family
	demands []demand
	spent   int
}

// names are the prefixes of the integers of one tree.
type names struct{ variable, bound, action string }

var (
	unprimed = names{"d", "b", "a"}
	primed   = names{"D", "B", "A"}
)

func (m *z3Mapper) work() int { return m.spent }
func (m *z3Mapper) close()    { m.z3.Close() }

func (m *z3Mapper) begin(f *family, _ int) { m.f, m.demands = f, m.demands[:0] }

// declare states the domain constraint.
func (m *z3Mapper) declare(x names) {
	f := m.f
	for n := range f.shape {
		if f.shape.isLeaf(n) {
			m.z3.Tell(fmt.Sprintf("(declare-const %s%d Int)(assert %s)", x.action, n, oneOf(x, n, f.domain(n))))
			continue
		}
		var options strings.Builder
		for test := range f.domain(n).All() {
			fmt.Fprintf(&options, " (and (= %s%d %d) (= %s%d %d))",
				x.variable, n, f.tests[test].Feature, x.bound, n, f.tests[test].Cut)
		}
		m.z3.Tell(fmt.Sprintf("(declare-const %s%d Int)(declare-const %s%d Int)(assert (or%s))",
			x.variable, n, x.bound, n, &options))
	}
}

func oneOf(x names, leaf int, actions bitset.Set) string {
	var text strings.Builder
	for action := range actions.All() {
		fmt.Fprintf(&text, " (= %s%d %d)", x.action, leaf, action)
	}
	return "(or false" + text.String() + ")"
}

// constraint returns the paper's action constraint for a demand: the leaf to which the selection constraints lead the
// demand's state has one of the demanded actions.
func (m *z3Mapper) constraint(x names, d demand, n int) string {
	if m.f.shape.isLeaf(n) {
		return oneOf(x, n, d.actions)
	}
	side := func(relation string, child int) string {
		var selects strings.Builder
		for v, bin := range m.f.m.Bins(d.state) {
			fmt.Fprintf(&selects, " (=> (= %s%d %d) (%s %d %s%d))", x.variable, n, v, relation, bin, x.bound, n)
		}
		return fmt.Sprintf("(=> (and true%s) %s)", &selects, m.constraint(x, d, child))
	}
	return "(and " + side("<=", n+1) + " " + side(">", m.f.shape[n]) + ")"
}

// check reports whether the assertions and the given assumptions are satisfiable.
func (m *z3Mapper) check(ctx context.Context, assumptions string) (bool, error) {
	// Work is counted, not timed, so that a run can be repeated.
	m.spent += 100_000 + 3_000*len(m.demands)*len(m.f.shape)*(1+len(m.f.shape)/8)
	answer, err := m.z3.Ask(ctx, "(check-sat-assuming ("+assumptions+"))")
	switch word := strings.Join(answer, " "); {
	case err != nil:
		return false, err
	case word == "unknown":
		return false, ErrUndecided
	case word == "sat" || word == "unsat":
		return word == "sat", nil
	default:
		return false, fmt.Errorf("%w: it answered %q", smt.ErrFailed, word)
	}
}

func (m *z3Mapper) add(ctx context.Context, d demand) (assignment, []demand, error) {
	if len(m.demands) == 0 {
		if m.z3.Running() {
			m.z3.Tell("(pop)")
		}
		m.z3.Tell("(push)")
		m.declare(unprimed)
	}
	i := len(m.demands)
	m.demands = append(m.demands, d)
	m.z3.Tell(fmt.Sprintf("(declare-const s%d Bool)(assert (=> s%d %s))", i, i, m.constraint(unprimed, d, 0)))
	var assumptions []string
	for i := range m.demands {
		assumptions = append(assumptions, "s"+strconv.Itoa(i))
	}
	sat, err := m.check(ctx, strings.Join(assumptions, " "))
	if err != nil {
		return nil, nil, err
	}
	if sat {
		member, err := m.read(ctx, unprimed)
		return member, nil, err
	}
	named, err := m.z3.Ask(ctx, "(get-unsat-core)")
	var core []demand
	for i, name := range assumptions {
		if slices.Contains(named, name) {
			core = append(core, m.demands[i])
		}
	}
	if err == nil && (len(core) == 0 || len(core) != len(named)) {
		err = fmt.Errorf("%w: it gave %q as a core", smt.ErrFailed, named)
	}
	return nil, core, err
}

// read returns one tree of the solver's model.
func (m *z3Mapper) read(ctx context.Context, x names) (assignment, error) {
	f := m.f
	var asked []string
	for n := range f.shape {
		prefix := x.bound // a bound is a bin, which belongs to one variable
		if f.shape.isLeaf(n) {
			prefix = x.action
		}
		asked = append(asked, prefix+strconv.Itoa(n))
	}
	answer, err := m.z3.Ask(ctx, "(get-value ("+strings.Join(asked, " ")+"))")
	if err != nil {
		return nil, err
	}
	member := make(assignment, 0, len(asked))
	for n := 0; len(answer) == 2*len(asked) && n < len(asked); n++ {
		value, err := strconv.Atoi(answer[2*n+1])
		if err != nil {
			break
		}
		if !f.shape.isLeaf(n) {
			value = f.testAt(value)
		}
		member = append(member, value)
	}
	if !f.has(member) {
		return nil, fmt.Errorf("%w: it gave %q as a model", smt.ErrFailed, answer)
	}
	return member, nil
}

func (m *z3Mapper) harmonize(ctx context.Context, core []demand) (*pair, error) {
	m.z3.Tell("(push)(declare-const h Int)")
	defer func() {
		if m.z3.Running() {
			m.z3.Tell("(pop)")
		}
	}()
	m.declare(primed)
	for n := range m.f.shape {
		same := fmt.Sprintf("(and (= d%[1]d D%[1]d) (= b%[1]d B%[1]d))", n)
		if m.f.shape.isLeaf(n) {
			same = fmt.Sprintf("(= a%[1]d A%[1]d)", n)
		}
		m.z3.Tell(fmt.Sprintf("(assert (=> (distinct h %d) %s))", n, same))
	}
	for _, d := range core {
		m.z3.Tell("(assert (or " + m.constraint(unprimed, d, 0) + " " + m.constraint(primed, d, 0) + "))")
	}
	if sat, err := m.check(ctx, ""); !sat {
		return nil, err
	}
	first, err := m.read(ctx, unprimed)
	if err != nil {
		return nil, err
	}
	second, err := m.read(ctx, primed)
	for n := range second {
		if first[n] != second[n] {
			return &pair{first, second, n}, nil
		}
	}
	return nil, err
}
