// Package jani lowers a JANI MDP (Budde et al., TACAS 2017) to guarded commands.
package jani

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"

	"dtshrink/internal/format/syntax"
	"dtshrink/internal/model"
	"dtshrink/internal/model/explore"
	"dtshrink/internal/model/expr"
	"dtshrink/internal/source"
)

// Model is a parsed JANI file.
type Model struct{ root *value }

// Parse parses a JANI file.
func Parse(ctx context.Context, file string, text []byte) (*Model, error) {
	root, err := decode(file, text, ctx.Err)
	if err != nil {
		return nil, err
	}
	kind := root.get("type")
	if kind.text == "" {
		return nil, source.Errorf(file, `this JSON is neither a JANI model, which has a "type", `+
			`nor a tree in the form of dtControl, which has "children"`)
	}
	if err := model.RefuseType(kind.text); err != nil {
		return nil, kind.pos.Errorf("%w", err)
	}
	if kind.text != "mdp" {
		return nil, kind.pos.Errorf(`the model has the type %q, but only "mdp" is supported`, kind.text)
	}
	for _, feature := range root.get("features").items {
		if !slices.Contains(harmlessFeatures, feature.text) && !isExtension(feature.text) {
			return nil, feature.pos.Errorf("the feature %q is not supported; export the model as DRN from a tool that has it",
				feature.text)
		}
	}
	return &Model{root}, nil
}

// harmlessFeatures are implemented, or only add types and operators, which are refused where they are used.
var harmlessFeatures = []string{
	"derived-operators", "functions", "state-exit-rewards", "arrays",
	"datatypes", "named-expressions", "nondet-selection", "trigonometric-functions", "hyperbolic-functions",
	"tradeoff-properties", "multi-objective-properties",
}

// isExtension reports whether a key or a feature is a tool's own, which JANI lets other tools ignore.
func isExtension(name string) bool { return strings.HasPrefix(name, "x-") }

// Properties lists the names of the file's own properties.
func (m *Model) Properties() (names []string) {
	for _, p := range m.root.get("properties").items {
		names = append(names, p.get("name").text)
	}
	return names
}

// reader lowers a model. After its first error its results mean nothing.
type reader struct {
	root           *value
	err            error
	ended          func() error // of the context
	table          *expr.Table
	program        explore.Program
	functions      map[string]*value
	globals        map[string]*variable
	arrays         map[string]place
	constantArrays map[string]*value
	variables      []*variable
	automata       []*automaton
	terms          int
	nesting        int             // of the items that are being read
	termsBefore    int             // when the outermost of them began
	expanded       map[*value]item // the constant arrays that were read
	powers         int             // the powers read so far; JANI types them as real, even where a model needs an integer
	// Once the model is lowered, the reader goes on to lower the edges that Storm's schedulers quote.
	quoting sync.Mutex
	byStorm bool
	// slots numbers the transient variables that the reward of a step reads, or an assignment in a sequence.
	slots map[*variable]int
}

// automaton is one element of the system.
type automaton struct {
	*value
	name      string
	stormName string // differs where an automaton is in the system twice
	functions map[string]*value
	locals    map[string]*variable
	arrays    map[string]place
	locations map[string]int
	location  int // the index of its variable, or -1 if it has one location
}

// never stands for a context where the work is small.
func never() error { return nil }

func (r *reader) fail(err error) {
	r.err = cmp.Or(r.err, err)
}

func (r *reader) failf(v *value, format string, args ...any) {
	if r.err == nil {
		r.err = v.pos.Errorf(format, args...)
	}
}

func (r *reader) text(v *value) string {
	if v.kind != text {
		r.failf(v, "%q needs a string", v.key)
	}
	return v.text
}

// list returns the items of a list that may be absent.
func (r *reader) list(v *value) []*value {
	if v.kind != list && v.exists() {
		r.failf(v, "%q needs a list", v.key)
	}
	if r.err != nil {
		return nil
	}
	return v.items
}

// only refuses an object with a member that would otherwise be ignored.
func (r *reader) only(v *value, what string, keys ...string) {
	for _, member := range v.items {
		if v.kind == object && member.exists() && member.key != "comment" && !isExtension(member.key) &&
			!slices.Contains(keys, member.key) {
			r.failf(member, "%q in %s is not supported", member.key, what)
		}
	}
}

func (r *reader) byName(v *value) map[string]*value {
	named := map[string]*value{}
	for _, item := range r.list(v) {
		named[r.text(item.get("name"))] = item
	}
	return named
}

// Lower returns the guarded commands of the model. Its goal is the query or,
// if that is nil, the file's own property of the given name, with the starts in which from holds.
func (m *Model) Lower(ctx context.Context, query *syntax.Query, property string, from *expr.Expr,
	constants expr.Given) (*explore.Program, error) {
	r := &reader{root: m.root, table: expr.NewTable(constants), program: explore.Program{File: m.root.pos.File}}
	r.ended = ctx.Err
	r.slots = map[*variable]int{}
	r.warnOfExtensions()
	r.functions = r.byName(m.root.get("functions"))
	r.declareConstants()
	r.instantiate()
	r.declareVariables()
	r.program.DefineBuiltinLabels(r.table)
	switch {
	case r.err != nil:
	case query != nil:
		r.useQuery(query)
	default:
		r.fail(r.table.CheckGiven(r.program.File))
		r.useProperty(property)
		r.useFrom(from)
	}
	r.prepareSequences()
	r.lowerSystem()
	if r.err == nil {
		r.listNames()
		r.program.LowerEdge, r.ended = r.lowerQuoted, never
		r.fail(ctx.Err())
	}
	return &r.program, r.err
}

// warnOfExtensions names the features of other tools. Unlike a key, a feature may change what the model means.
func (r *reader) warnOfExtensions() {
	for _, feature := range r.root.get("features").items {
		if isExtension(feature.text) {
			r.program.Warnings = append(r.program.Warnings,
				fmt.Sprintf("%s: the feature %q is another tool's own, and is ignored", feature.pos, feature.text))
		}
	}
}

func (r *reader) declareConstants() {
	r.constantArrays, r.expanded = map[string]*value{}, map[*value]item{}
	for _, c := range r.list(r.root.get("constants")) {
		name, given := r.text(c.get("name")), c.get("value")
		if isArrayType(c.get("type")) && given.exists() {
			r.constantArrays[name] = given
			continue
		}
		typ, _, _ := r.typeOf(c.get("type"))
		var resolve func() (*expr.Expr, error)
		if given.exists() {
			resolve = func() (*expr.Expr, error) { return r.typed(given, scope{}, typ, "constant "+name), r.err }
		}
		r.fail(r.table.DefineConstant(c.pos, name, typ, resolve))
	}
}

func (r *reader) instantiate() {
	declared, elements := r.byName(r.root.get("automata")), r.list(r.root.get("system").get("elements"))
	if len(elements) == 0 {
		r.failf(r.root.get("system"), "the system has no elements")
	}
	copies := map[string]int{}
	for i, element := range elements {
		name := r.text(element.get("automaton"))
		switch {
		case declared[name] == nil:
			r.failf(element, "unknown automaton %q", name)
			return
		case len(element.get("input-enable").items) > 0:
			r.failf(element, "input-enable is not supported; add the self-loops to the automaton")
		}
		a := &automaton{value: declared[name], name: name, stormName: name, locations: map[string]int{}, location: -1}
		if copies[name] > 0 {
			a.name = fmt.Sprintf("%s_%d", name, i)
			a.stormName = fmt.Sprintf("Copy__%d_Of%s", copies[name], name)
		}
		copies[name]++
		a.functions = r.byName(a.get("functions"))
		for i, location := range r.list(a.get("locations")) {
			r.only(location, "a location", "name", "transient-values")
			if a.locations[r.text(location.get("name"))] = i; len(a.locations) <= i {
				r.failf(location, "automaton %s has the location %q twice", a.name, location.get("name").text)
			}
		}
		r.automata = append(r.automata, a)
	}
}

func (r *reader) locationNumber(a *automaton, v *value) *expr.Expr {
	i, ok := a.locations[r.text(v)]
	if !ok {
		r.failf(v, "automaton %s has no location %q", a.name, v.text)
	}
	return integer(i)
}

// isAt returns the condition that an automaton is in a location.
func (r *reader) isAt(a *automaton, location *value) *expr.Expr {
	number := r.locationNumber(a, location)
	if a.location < 0 {
		return expr.Truth(true)
	}
	return r.apply(location.pos, expr.Eq, expr.Var(expr.Int, a.location), number)
}
