package explore

import (
	"math"
	"math/bits"
	"slices"

	"dtshrink/internal/bitset"
	"dtshrink/internal/model"
	"dtshrink/internal/model/expr"
)

// filter appends to an empty list, in order, the commands that may be enabled in a state.
type filter interface {
	Candidates(commands, values []int32) []int32
}

// mostSieved is the most commands for a sieve, which looks at all of them in every state.
const mostSieved = 2048

// newFilter returns a filter for the guards. For each guard it also returns the conjuncts that the filter does not
// decide.
func newFilter(vars []model.Var, guards []*expr.Expr) (filter, [][]func(*expr.Env) bool) {
	rest := make([][]func(*expr.Env) bool, len(guards))
	if len(guards) > mostSieved {
		for i, guard := range guards {
			rest[i] = append(rest[i], guard.Condition())
		}
		return expr.NewIndex(guards), rest
	}
	s := newSieve(vars, len(guards))
	for i, guard := range guards {
		rest[i] = s.add(i, guard)
	}
	s.arrange()
	return s, rest
}

// sieve rules commands out by the parts of their guards that read one variable.
type sieve struct {
	vars     []model.Var
	words    int
	possible bitset.Set   // commands whose guard is not plainly false
	allowed  [][]uint64   // by variable, nil if unused: a set of commands for each value
	tests    [][]wordTest // the same by word, once all guards are added
	effort   int          // terms that may still be evaluated to fill the tables
	space    int          // words of table that may still be spent
}

// wordTest has, for each value of a variable from low on, which of 64 commands it allows.
type wordTest struct {
	allowed       []uint64
	variable, low int32
}

// A variable with more values than this is left to the compiled guards.
const maxSieveValues = 1024

// What the tables of a sieve may cost. The guards that they leave out are run in each state.
const (
	sieveWords = 1 << 22
	sieveTerms = 1 << 26
)

func newSieve(vars []model.Var, commands int) *sieve {
	words := (commands + 63) / 64
	return &sieve{vars: vars, words: words, possible: make([]uint64, words),
		allowed: make([][]uint64, len(vars)), space: sieveWords, effort: sieveTerms}
}

// add enters the guard of a command, and returns the conjuncts that are still to be run.
func (s *sieve) add(command int, guard *expr.Expr) (rest []func(*expr.Env) bool) {
	s.possible.Add(command)
	for _, conjunct := range guard.Conjuncts() {
		holds := conjunct.Condition()
		if conjunct.Op == expr.Literal {
			if conjunct.Value == 0 {
				s.possible.Remove(command)
			}
		} else if read := conjunct.Variables(); len(read) != 1 || !s.tabulate(command, read[0], holds, conjunct.Size()) {
			rest = append(rest, holds)
		}
	}
	return rest
}

// tabulate reports whether the table of variable v now decides a condition on it.
func (s *sieve) tabulate(command, v int, holds func(*expr.Env) bool, terms int) bool {
	values := int(s.vars[v].High) - int(s.vars[v].Low) + 1
	if values > maxSieveValues || values*terms > s.effort {
		return false
	}
	s.effort -= values * terms
	if s.allowed[v] == nil {
		if values*s.words > s.space {
			return false
		}
		s.space -= values * s.words
		s.allowed[v] = slices.Repeat([]uint64{math.MaxUint64}, values*s.words)
	}
	env := expr.Env{Values: make([]int32, v+1)}
	for i := range values {
		env.Values[v] = s.vars[v].Low + int32(i)
		ok := holds(&env)
		if env.Err != nil {
			return false // a fault is reported only in a state that meets it
		}
		if !ok {
			bitset.Set(s.allowed[v][i*s.words:]).Remove(command)
		}
	}
	return true
}

// arrange lists for each word the tables that rule out any of its commands.
func (s *sieve) arrange() {
	s.tests = make([][]wordTest, s.words)
	for i, possible := range s.possible {
		for v, table := range s.allowed {
			test := wordTest{variable: int32(v), low: s.vars[v].Low}
			rulesOut := false
			for at := i; at < len(table); at += s.words {
				test.allowed = append(test.allowed, table[at])
				rulesOut = rulesOut || possible&^table[at] != 0
			}
			if rulesOut {
				s.tests[i] = append(s.tests[i], test)
			}
		}
	}
	s.allowed = nil
}

func (s *sieve) Candidates(commands, values []int32) []int32 {
	for i, tests := range s.tests {
		left := s.possible[i]
		for k := range tests {
			left &= tests[k].allowed[values[tests[k].variable]-tests[k].low]
		}
		for ; left != 0; left &= left - 1 {
			commands = append(commands, int32(i<<6+bits.TrailingZeros64(left)))
		}
	}
	return commands
}
