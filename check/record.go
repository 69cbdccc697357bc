package check

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"dtshrink/dtio"
	"dtshrink/internal/certify/problem"
	"dtshrink/internal/certify/requirement"
	"dtshrink/internal/model/expr"
	"dtshrink/internal/source"
	"dtshrink/mdp"
	"dtshrink/reduce"
)

// budgetFlags spells each kind of budget in a record, which has the requirements as the flags of the command.
var budgetFlags = map[requirement.BudgetKind]string{
	requirement.Normalized: "--error", requirement.Absolute: "--abs-error", requirement.Relative: "--rel-error",
}

// defaultBudget is how a record spells the zero reduce.Budget.
const defaultBudget = "--error 0.01"

// Record returns the record for a tree that is made for a model, under the requirements of o. Options.Model is not
// used. Met is how the tree fares, or nil if that is not known yet.
func Record(m *mdp.Model, o Options, met []mdp.Requirement) dtio.Job {
	list := (*problem.Handle)(m).List()
	if o.Model = mdp.Options(list.Options); m.HasThreshold() {
		o.Budget = nil
	}
	job := dtio.Job{Property: m.Objective().Property, Constants: expr.Settings(o.Model.Constants),
		Budget: strings.Join(o.flags(list.KeepError), " "), Properties: list.PropertyText, Name: list.PropertyName}
	isKeptQuery := func(p *problem.Problem) bool { return p.Kept && p.Objective.Threshold == nil }
	job.FromInput = o.Input != nil && (o.Baseline == reduce.Input || slices.ContainsFunc(list.Problems, isKeptQuery))
	if job.FromInput && !slices.ContainsFunc(met, func(q mdp.Requirement) bool { return q.Starts > 1 }) {
		for _, q := range met {
			job.Thresholds = strings.TrimSpace(fmt.Sprint(job.Thresholds, " ", q.Threshold))
		}
	}
	return job
}

func (o Options) flags(keepError float64) (flags []string) {
	add := func(isSet bool, flag, value string) {
		if isSet {
			flags = append(flags, strings.TrimSpace(flag+" "+value))
		}
	}
	if o.Budget != nil {
		b := requirement.BudgetHandle(*o.Budget).Budget()
		add(b.Kind == requirement.ByDefault, defaultBudget, "")
		add(b.Kind != requirement.ByDefault, budgetFlags[b.Kind], fmt.Sprint(b.Loss))
	}
	if o.MaxNodes != nil {
		add(true, "--max-nodes", strconv.Itoa(*o.MaxNodes))
	}
	if o.MaxDepth != nil {
		add(true, "--depth", strconv.Itoa(*o.MaxDepth))
	}
	add(o.Baseline == reduce.Input, "--baseline", "input")
	add(o.Strict, "--strict", "")
	add(o.Model.From != "", "--from", source.ShellWord(o.Model.From))
	for _, text := range o.Model.Keep {
		add(true, "--keep", source.ShellWord(text))
	}
	for _, constants := range o.Model.Also {
		add(true, "--also", source.ShellWord(expr.Settings(constants)))
	}
	add(o.Model.Ignore != nil, "--ignore",
		source.ShellWord(strings.Join(slices.Sorted(slices.Values(o.Model.Ignore)), ",")))
	add(o.Model.Tests != nil, "--tests", source.ShellWord(strings.Join(slices.Sorted(slices.Values(o.Model.Tests)), ",")))
	add(o.Model.Keep != nil, "--keep-error", fmt.Sprint(keepError))
	return flags
}

// WithRecord fills in what o leaves open from the record of a tree, which may be nil. The path is that of the model.
//
// The record counts only if o names no property, or the same one. It then gives the property, and each constant that
// o does not set. If o has no requirement, it gives those too, which isUsed reports.
func (o Options) WithRecord(ctx context.Context, path string, job *dtio.Job) (_ Options, isUsed bool, err error) {
	if job == nil || job.Property == tableProperty || !o.isAbout(ctx, path, *job) {
		return o, false, nil
	}
	isUsed = !o.HasRequirements()
	if m := &o.Model; m.Property+m.PropertyFile+m.PropertyText+m.PropertyName == "" || isUsed {
		m.Property, m.PropertyFile, m.PropertyText = "", "", job.Properties
		if m.PropertyName = cmp.Or(job.Name, nameInJANI(job.Property)); m.PropertyName == "" {
			m.Property = job.Property
		}
	}
	constants := settings(job.Constants)
	maps.Copy(constants, o.Model.Constants)
	if o.Model.Constants = constants; !isUsed {
		return o, false, nil
	}
	o.record = job
	if err := o.applyFlags(source.ShellWords(job.Budget)); err != nil {
		return o, false, fmt.Errorf("the record of the tree: %w", err)
	}
	return o, true, nil
}

// HasRequirements reports whether o asks anything of a tree, beside a threshold in the property.
func (o Options) HasRequirements() bool {
	return o.Budget != nil || o.Strict || o.MaxNodes != nil || o.MaxDepth != nil ||
		o.Model.From != "" || len(o.Model.Keep)+len(o.Model.Also) > 0
}

var janiProperty = regexp.MustCompile(`^(.*) \([PE]m(?:in|ax)[^()\[]*\)$`)

// nameInJANI returns the name in the text of a JANI model's own property, such as "goal (Pmax)", or else "".
func nameInJANI(property string) string {
	if match := janiProperty.FindStringSubmatch(property); match != nil {
		return match[1]
	}
	return ""
}

// isAbout reports whether o names the property of a record, or none.
func (o Options) isAbout(ctx context.Context, path string, job dtio.Job) bool {
	m := o.Model
	if m.Property+m.PropertyFile+m.PropertyText == "" {
		name := nameInJANI(job.Property)
		if m.PropertyName == "" || name != "" {
			return slices.Contains([]string{"", name, job.Name}, m.PropertyName)
		}
	}
	if m.PropertyFile != "" && !source.IsRegular(m.PropertyFile) {
		return false // a pipe cannot be read twice
	}
	text, err := problem.MainText(ctx, path, problem.Options(m))
	return err == nil && problem.IsSpeltAlike(text, job.Property) // loading the model reports the error
}

// settings reads constants as expr.Settings writes them.
func settings(text string) map[string]string {
	constants := map[string]string{}
	for item := range strings.SplitSeq(text, ",") {
		if name, value, ok := strings.Cut(item, "="); ok {
			constants[strings.TrimSpace(name)] = strings.TrimSpace(value)
		}
	}
	return constants
}

func (o *Options) applyFlags(words []string) error {
	o.Baseline = reduce.Optimum
	for ; len(words) > 0; words = words[1:] {
		flag := words[0]
		if flag == "--strict" {
			o.Strict = true
			continue
		}
		if words = words[1:]; len(words) == 0 {
			return fmt.Errorf("%s has no value", flag)
		}
		if err := o.applyFlag(flag, words[0]); err != nil {
			return fmt.Errorf("%s %s: %w", flag, words[0], err)
		}
	}
	return nil
}

func (o *Options) applyFlag(flag, value string) error {
	number, errNumber := strconv.ParseFloat(value, 64)
	whole, errWhole := strconv.Atoi(value)
	for kind, own := range budgetFlags {
		if flag == own {
			if o.Budget = new(reduce.Budget); flag+" "+value != defaultBudget {
				*o.Budget = reduce.Budget(requirement.Budget{Kind: kind, Loss: number}.Handle())
			}
			return errNumber
		}
	}
	switch flag {
	case "--max-nodes":
		o.MaxNodes = &whole
		return errWhole
	case "--depth":
		o.MaxDepth = &whole
		return errWhole
	case "--keep-error":
		o.Model.KeepError = &number
		return errNumber
	case "--baseline":
		o.Baseline = reduce.Input
	case "--from":
		if o.Model.From != "" {
			value = "(" + o.Model.From + ") | (" + value + ")"
		}
		o.Model.From = value
	case "--keep":
		o.Model.Keep = append(o.Model.Keep, value)
	case "--also":
		o.Model.Also = append(o.Model.Also, settings(value))
	case "--ignore":
		o.ignored = strings.Split(value, ",")
	case "--tests": // it guided the search, and asks nothing of the value
	default:
		return errors.New("this release does not know the flag")
	}
	return nil
}

// recordedThresholds returns requirement.Options.Thresholds. Those of the record hold only for its own constants.
func (o Options) recordedThresholds(problems int) []float64 {
	thresholds, texts := slices.Repeat([]float64{math.NaN()}, problems), strings.Fields(o.record.Thresholds)
	if len(texts) == problems && expr.Settings(o.Model.Constants) == o.record.Constants {
		for k, text := range texts {
			if x, err := strconv.ParseFloat(text, 64); err == nil {
				thresholds[k] = x
			}
		}
	}
	return thresholds
}
