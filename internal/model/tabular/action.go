package tabular

import (
	"cmp"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strings"

	"dtshrink/internal/source"
	"dtshrink/tree"
)

// Action is a name, a number or a vector of numbers.
type Action struct {
	Name    string    // as a leaf has it, such as "heat", "0.5" or "(1.0, 0.0)"
	Outputs []float64 // nil for a name
	// Exact is set if Outputs is a rounding, for the sake of a short name, of these numbers.
	Exact []float64
	// Text, if set, says what an action that is only a number in a list does.
	Text string
}

// ParseAction reads the name of an action.
func ParseAction(name string) Action {
	a := Action{Name: name}
	for _, o := range outputsOf(name) {
		if !o.isNumber {
			return Action{Name: name}
		}
		a.Outputs = append(a.Outputs, o.number)
	}
	return a
}

// output is one part of an action: a name or a number.
type output struct {
	text     string
	isNumber bool
	number   float64
}

// outputsOf splits the name of an action. Spreadsheets, Python and JSON each have their own spelling of true and false.
func outputsOf(name string) (outputs []output) {
	items := []string{name}
	if strings.HasPrefix(name, "(") && strings.HasSuffix(name, ")") {
		items = strings.Split(name[1:len(name)-1], ",")
	}
	for _, item := range items {
		o := output{text: strings.TrimSpace(item)}
		if x, isNumber := source.ParseNumber(o.text); isNumber && !strings.Contains(item, "/") {
			o.isNumber, o.number = true, x+0
		} else if lower := strings.ToLower(o.text); lower == "true" || lower == "false" {
			o.text = lower
		}
		outputs = append(outputs, o)
	}
	return outputs
}

// Spelling returns a text that is the same for all ways to write one action, such as (1, 0.50) and (1.0,0.5).
func Spelling(name string) string {
	var items []string
	outputs := outputsOf(name)
	for _, o := range outputs {
		if o.isNumber {
			o.text = tree.Value{Number: o.number + 0}.String()
		}
		items = append(items, o.text)
	}
	if len(items) == 1 && !outputs[0].isNumber && !strings.EqualFold(name, items[0]) {
		return name // its parentheses or spaces are part of it
	}
	return Tuple(items)
}

// Tuple joins the names of several outputs as dtControl does.
func Tuple(names []string) string {
	if len(names) == 1 {
		return names[0]
	}
	return "(" + strings.Join(names, ", ") + ")"
}

// NameOf returns the name of a number or a vector.
func NameOf(outputs []float64) string { return nameWith(outputs, "") }

// NameLike is NameOf, with a decimal point in every number if they are reals or if any is not whole.
func NameLike(outputs []float64, reals bool) string {
	if reals || !areWholeNumbers(outputs) {
		return nameWith(outputs, ".0")
	}
	return NameOf(outputs)
}

// nameWith names a vector, and ends each whole number in a suffix.
func nameWith(outputs []float64, wholeSuffix string) string {
	names := make([]string, len(outputs))
	for i, x := range outputs {
		if names[i] = (tree.Value{Number: x}).String(); !strings.ContainsAny(names[i], ".e") {
			names[i] += wholeSuffix
		}
	}
	return Tuple(names)
}

// Brief returns the name of an action without the digits that 32-bit floats add to its numbers.
func (a Action) Brief() string {
	if a.Outputs == nil {
		return a.Name
	}
	const floatError = 1e-7
	outputs := slices.Clone(a.Outputs)
	for i, x := range outputs {
		outputs[i] = source.Shortest(x, floatError*math.Abs(x))
	}
	return NameOf(outputs)
}

// CompareActions orders names first, and then numbers and vectors by their values.
func CompareActions(a, b Action) int {
	return cmp.Or(slices.Compare(a.Outputs, b.Outputs), cmp.Compare(a.Name, b.Name))
}

// Norm returns the Euclidean norm of an action, or 0 for a name.
func (a Action) Norm() (norm float64) {
	for _, x := range a.Outputs {
		norm = math.Hypot(norm, x)
	}
	return norm
}

// squaredNorm works with the decimals that name the action. In doubles, a large output would hide a small one, and
// (0.3, 0.4) would not tie with (0.5, 0).
func (a Action) squaredNorm() *big.Rat {
	sum := new(big.Rat)
	for _, x := range a.Outputs {
		decimal := Decimal(x)
		sum.Add(sum, decimal.Mul(decimal, decimal))
	}
	return sum
}

// Preference returns a function that gives the members of a set that have the least norm, or the greatest.
func Preference(actions []Action, greatest bool) func(set []int32) ([]int32, error) {
	norms := make([]*big.Rat, len(actions))
	for i, a := range actions {
		if norms[i] = a.squaredNorm(); greatest {
			norms[i].Neg(norms[i])
		}
	}
	compare := func(a, b int32) int { return norms[a].Cmp(norms[b]) }
	return func(set []int32) ([]int32, error) {
		hasNoNorm := func(a int32) bool { return actions[a].Outputs == nil && !IsSilent(actions[a].Name) }
		if i := slices.IndexFunc(set, hasNoNorm); i >= 0 {
			return nil, fmt.Errorf("the action %q is no number, so it has no norm to prefer", actions[set[i]].Name)
		}
		best := slices.MinFunc(set, compare)
		return slices.DeleteFunc(slices.Clone(set), func(a int32) bool { return compare(a, best) != 0 }), nil
	}
}

// Preferring returns a table that allows, of each set, only the actions that Preference gives.
func (t *Table) Preferring(greatest bool) (_ *Table, err error) {
	narrow, prefer := *t, Preference(t.Actions, greatest)
	narrow.Sets = slices.Clone(t.Sets)
	for i, set := range t.Sets {
		if narrow.Sets[i], err = prefer(set); err != nil {
			return nil, source.Errorf(t.File, "%w", err)
		}
	}
	return &narrow, nil
}
