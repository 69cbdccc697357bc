package expr

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"dtshrink/internal/source"
)

// Table holds the names and labels of a model and its properties. Each is resolved when it is first used. So
// definitions may come in any order, and a constant that nothing needs may stay undefined.
type Table struct {
	names, labels map[string]*Definition
	given         Given
	open          []string // the undefined constants
	constants     []string // all of them
	depth         int
}

// Definition is the meaning of a name. It is resolved once, on first use.
type Definition struct {
	Pos     source.Pos
	Resolve func() (*Expr, error)
	value   *Expr
	busy    bool
}

// Given holds the user's values for constants.
type Given struct {
	// Const holds the values of --const, for constants that the model leaves undefined.
	Const map[string]string
	// Also holds the values of --also. They override Const, and even a value that the model states.
	Also map[string]string
}

// find returns the value of a constant, and the flag that gave it.
func (g Given) find(name string) (text, flag string, ok bool) {
	if text, ok = g.Also[name]; ok {
		return text, "mdp.Options.Also", true
	}
	text, ok = g.Const[name]
	return text, "mdp.Options.Constants", ok
}

// NewTable returns an empty table.
func NewTable(given Given) *Table {
	return &Table{names: map[string]*Definition{}, labels: map[string]*Definition{}, given: given}
}

// Known returns the definition of something already resolved.
func Known(pos source.Pos, e *Expr) *Definition { return &Definition{Pos: pos, value: e} }

// Define enters a Name or a Label.
func (t *Table) Define(kind Op, name string, d *Definition) error {
	if first, ok := t.space(kind)[name]; ok {
		return d.Pos.Errorf("%q is already defined, at %s", name, first.Pos)
	}
	t.space(kind)[name] = d
	return nil
}

// Has reports whether a name is defined.
func (t *Table) Has(name string) bool { return t.names[name] != nil }

func (t *Table) space(kind Op) map[string]*Definition {
	if kind == Label {
		return t.labels
	}
	return t.names
}

// DefineConstant enters a constant. If value is nil, the user must give one.
func (t *Table) DefineConstant(pos source.Pos, name string, typ Type, value func() (*Expr, error)) error {
	if value == nil {
		t.open = append(t.open, name)
	}
	t.constants = append(t.constants, name)
	_, isSet := t.given.Const[name]
	text, flag, isGiven := t.given.find(name)
	switch {
	case isSet && value != nil:
		return pos.Errorf("constant %s has a value here, so mdp.Options.Constants cannot set it", name)
	case isGiven:
		x, ok := parseValue(typ, text)
		if !ok {
			return pos.Errorf("constant %s has type %s, but %s gives it %q", name, typ, flag, text)
		}
		return t.Define(Name, name, Known(pos, &Expr{Type: typ, Value: x, Text: name, Origin: Constant(typ, x)}))
	}
	return t.Define(Name, name, &Definition{Pos: pos, Resolve: func() (*Expr, error) {
		if value == nil {
			missing := slices.DeleteFunc(slices.Clone(t.open), func(name string) bool { return t.given.Const[name] != "" })
			return nil, pos.Errorf("constant %s is undefined; set it with mdp.Options.Constants %s=...", name,
				strings.Join(missing, "=...,"))
		}
		e, err := value()
		if err != nil {
			return nil, err
		}
		placed := *e
		placed.Pos = pos
		x, err := t.Scope().Value(&placed, typ, "constant "+name)
		if err != nil {
			return nil, err
		}
		origin, err := t.Scope().Resolve(e)
		return &Expr{Type: typ, Value: x, Text: name, Origin: origin}, err
	}})
}

func parseValue(typ Type, text string) (float64, bool) {
	switch typ {
	case Bool:
		return bit(text == "true"), text == "true" || text == "false"
	case Int:
		n, err := strconv.ParseInt(text, 10, 54)
		return float64(n), err == nil
	}
	return source.ParseNumber(text)
}

// CheckGiven returns an error if the user set a constant that was not declared.
func (t *Table) CheckGiven(file string) error {
	for _, name := range slices.Sorted(maps.Keys(t.given.Const)) {
		if !slices.Contains(t.open, name) {
			return source.Errorf(file, "mdp.Options.Constants sets %q, which is no constant here%s",
				name, source.Nearest(name, t.open))
		}
	}
	for _, name := range slices.Sorted(maps.Keys(t.given.Also)) {
		if !slices.Contains(t.constants, name) {
			return source.Errorf(file, "mdp.Options.Also sets %q, which is no constant here%s",
				name, source.Nearest(name, t.constants))
		}
	}
	return nil
}

// Scope looks names up in the table.
func (t *Table) Scope() Scope {
	return func(name *Expr) (*Expr, error) {
		space := t.space(name.Op)
		if d, ok := space[name.Text]; ok {
			return t.Force(d, name)
		}
		hint := source.Nearest(name.Text, slices.Collect(maps.Keys(space)))
		if name.Op == Name && t.labels[name.Text] != nil {
			hint = "; there is a label of that name, which a property puts in quotes"
		} else if name.Op == Label && t.names[name.Text] != nil {
			hint = "; there is a formula, a variable or a constant of that name, which takes no quotes"
		}
		return nil, name.Pos.Errorf("unknown %s %q%s", name.Op, name.Text, hint)
	}
}

// Force returns the meaning of a definition, for one use of its name.
func (t *Table) Force(d *Definition, use *Expr) (*Expr, error) {
	switch {
	case d.value != nil:
		return d.value, nil
	case d.busy:
		return nil, use.Pos.Errorf("%q is defined in terms of itself", use.Text)
	case t.depth > MaxDepth:
		return nil, TooDeep(use.Pos)
	}
	d.busy, t.depth = true, t.depth+1
	value, err := d.Resolve()
	d.busy, t.depth = false, t.depth-1
	if err != nil {
		return nil, err
	}
	d.value = value
	return value, nil
}

// Settings writes constants as "K=2,N=4".
func Settings(constants map[string]string) string {
	var items []string
	for _, name := range slices.Sorted(maps.Keys(constants)) {
		items = append(items, name+"="+constants[name])
	}
	return strings.Join(items, ",")
}

// ParseSettings reads constants as Settings writes them.
func ParseSettings(text string) (map[string]string, error) {
	values := map[string]string{}
	for item := range strings.SplitSeq(text, ",") {
		name, value, _ := strings.Cut(item, "=")
		name, value = strings.TrimSpace(name), strings.TrimSpace(value)
		switch {
		case strings.TrimSpace(item) == "":
		case name == "" || value == "":
			return nil, fmt.Errorf("has %q, want NAME=VALUE", strings.TrimSpace(item))
		case values[name] != "":
			return nil, fmt.Errorf("sets %s twice", name)
		default:
			values[name] = value
		}
	}
	return values, nil
}
