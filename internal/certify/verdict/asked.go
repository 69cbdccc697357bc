package verdict

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"dtshrink/internal/certify/allowed"
	"dtshrink/internal/certify/problem"
	"dtshrink/internal/certify/requirement"
	"dtshrink/internal/source"
)

// Asked is what is asked of a tree, beside its main property. The record in a tree's file has it as JSON.
type Asked struct {
	// Budget is nil if the main property has a threshold, or is only to be as good as it can.
	Budget *requirement.Budget `json:"budget,omitempty"`
	// FromInput says that the budget is measured from the input, and not from the optimum.
	FromInput bool `json:"baseline_is_input,omitempty"`
	MaxNodes  *int `json:"max_nodes,omitempty"`
	MaxDepth  *int `json:"max_depth,omitempty"`
	Strict    bool `json:"strict,omitempty"`

	// These are as in mdp.Options.
	From      string              `json:"from,omitempty"`
	Keep      []string            `json:"keep,omitempty"`
	KeepError *float64            `json:"keep_error,omitempty"`
	Also      []map[string]string `json:"also,omitempty"`
	Ignore    []string            `json:"ignore,omitempty"`
	Tests     []string            `json:"tests,omitempty"`

	// Rule is set for a tree that has no model. Domain says that the tree must be silent where the controller is.
	Rule   allowed.Rule `json:"rule,omitempty"`
	Domain bool         `json:"domain,omitempty"`
}

// AskedOfModel returns what some limits ask, together with the options that the problems were loaded with.
func AskedOfModel(problems *problem.List, o requirement.Options) Asked {
	loaded := problems.Options
	a := Asked{Budget: o.Budget, FromInput: o.FromInput, MaxNodes: o.MaxNodes, MaxDepth: o.MaxDepth, Strict: o.Strict,
		From: loaded.From, Keep: loaded.Keep, Also: loaded.Also, Ignore: sorted(loaded.Ignore), Tests: sorted(loaded.Tests)}
	if problems.Main().Objective.Threshold != nil {
		a.Budget = nil
	}
	if a.Keep != nil {
		a.KeepError = &problems.KeepError
	}
	return a
}

// The kinds of Tests that a tree for a table may have beside bounds.
const (
	Equalities  = "equal"
	Differences = "difference"
	Linear      = "linear"
	Quadratic   = "quadratic"
)

var tableTests = []string{Equalities, Differences, Linear, Quadratic}

// Learns reports whether a tree for a table may have sums with weights that the search learns.
func (a Asked) Learns() bool {
	return slices.Contains(a.Tests, Linear) || slices.Contains(a.Tests, Quadratic)
}

// TableRequest has the fields of a reduce.TableOptions that say what a tree must do.
type TableRequest struct {
	Goal          int
	Budget        requirement.Budget
	Ignore, Tests []string
	Domain        bool
}

// Asked returns what that asks of a tree on a table, which may be nil.
func (q TableRequest) Asked(t *allowed.Handle) (a Asked, err error) {
	a = Asked{Ignore: sorted(q.Ignore), Tests: slices.Compact(sorted(q.Tests)), Domain: q.Domain}
	unknown := slices.IndexFunc(q.Tests, func(kind string) bool { return !slices.Contains(tableTests, kind) })
	switch isGame := t != nil && t.Game() != nil; {
	case q.Goal < 0 || q.Goal >= len(allowed.Goals):
		return a, fmt.Errorf("unknown goal %d", q.Goal)
	case unknown >= 0:
		return a, fmt.Errorf("reduce.TableOptions.Tests has %q, but with no model it takes only %s", q.Tests[unknown],
			strings.Join(tableTests, ", "))
	case t == nil && len(q.Tests) > 0:
		return a, errors.New("reduce.TableOptions.Tests needs states to learn from, which a tree alone lacks; " +
			"give the table of the controller, and then the tree")
	case t == nil && q.Domain:
		return a, errors.New("reduce.TableOptions.Domain needs the table of the controller, and not only a tree")
	case isGame && allowed.Goals[q.Goal].IsByNorm():
		return a, errors.New("in a game, a tree cannot prefer inputs by their norm")
	case isGame:
		return a.ofGame(q.Budget)
	}
	a.Rule = allowed.Goals[q.Goal]
	return a.withError(t, q.Budget)
}

// withError adds a budget, which may be the zero one, to what is asked of a tree for a table. What an error is follows
// from the table and the rule.
func (a Asked) withError(t *allowed.Handle, b requirement.Budget) (Asked, error) {
	hasValues := t != nil && t.Table().Values != nil
	switch {
	case b == requirement.Budget{} && !hasValues:
		return a, nil
	case t == nil:
		return a, errors.New("a budget needs a model or a table, and not only a tree")
	case b != requirement.Budget{} && b.Kind != requirement.Absolute:
		return a, errors.New("reduce.Normalized needs a model, and reduce.Relative a model or " +
			"table.ReadOptions.Transitions; any other table takes reduce.Absolute")
	case !(b.Loss >= 0) || math.IsInf(b.Loss, 1):
		return a, fmt.Errorf("the budget is %v, want a finite number from 0", b.Loss)
	case hasValues && a.Rule.IsByNorm():
		return a, errors.New("a table of values says itself which actions are best, so a tree cannot prefer any by norm")
	case hasValues:
		a.Rule = allowed.NearBest
	case a.Rule.IsByNorm():
	case t.Table().OutputCount() == 0:
		return a, errors.New("actions that are names have no distance, so reduce.Absolute needs a model, " +
			"or their values from table.ReadOptions.Values")
	default:
		a.Rule = allowed.NearNumber
	}
	a.Budget = &requirement.Budget{Kind: requirement.Absolute, Loss: b.Loss}
	return a, nil
}

// MostError returns the error that a state of a table may have, or nil if there is no such budget.
func (a Asked) MostError() *float64 {
	if a.Rule == "" || a.Rule == allowed.Reach || a.Budget == nil {
		return nil
	}
	return &a.Budget.Loss
}

func sorted(names []string) []string { return slices.Sorted(slices.Values(names)) }

// These stand for the property in the record of a tree that has no model.
const (
	TableProperty  = "the allowed actions"
	ValuesProperty = "the values of the actions"
)

// Property returns what stands for the property in the record of a tree that has no model.
func (a Asked) Property() string {
	switch a.Rule {
	case allowed.Reach:
		return GameProperty
	case allowed.NearBest:
		return ValuesProperty
	}
	return TableProperty
}

// LacksModel reports whether the property of a record is one of those.
func LacksModel(property string) bool {
	return property == TableProperty || property == ValuesProperty || property == GameProperty
}

// Record is an Asked as JSON. Unlike that it can be compared, as the dtio.Job that carries it must be.
type Record string

// Record encodes what is asked.
func (a Asked) Record() Record {
	text, _ := json.Marshal(a)
	return Record(text)
}

// Asked decodes a record, provided that it says the same as the line of flags that stands beside it.
func (r Record) Asked(flags string) (a Asked, agrees bool) {
	err := json.Unmarshal([]byte(r), &a)
	return a, err == nil && a.Flags() == flags
}

// Read returns what a record asks. Where that is missing, or the flags were changed since, it reads the flags.
func (r Record) Read(property, flags string) (Asked, error) {
	if a, agrees := r.Asked(flags); agrees {
		return a, nil
	}
	var a Asked
	switch property {
	case TableProperty:
		a.Rule = allowed.Exactly
	case ValuesProperty:
		a.Rule = allowed.NearBest
	case GameProperty:
		a.Rule = allowed.Reach
	}
	err := a.applyFlags(source.ShellWords(flags))
	return a, err
}
