package check

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"dtshrink/dtio"
	"dtshrink/internal/certify/problem"
	"dtshrink/internal/certify/verdict"
	"dtshrink/internal/model/expr"
	"dtshrink/internal/source"
	"dtshrink/mdp"
	"dtshrink/reduce"
)

// Record returns the record for a tree that is made for a model, under the requirements of o. Options.Model is not
// used. Met is how the tree fares, or nil if that is not known yet.
func Record(m *mdp.Model, o Options, met []mdp.Requirement) dtio.Job {
	list := (*problem.Handle)(m).List()
	job := newJob(m.Objective().Property, verdict.AskedOfModel(list, o.limits()))
	job.Constants, job.Properties, job.Name = expr.Settings(list.Options.Constants), list.PropertyText, list.PropertyName
	isKeptQuery := func(p *problem.Problem) bool { return p.Kept && p.Objective.Threshold == nil }
	job.FromInput = o.Input != nil && (o.Baseline == reduce.Input || slices.ContainsFunc(list.Problems, isKeptQuery))
	if job.FromInput && !slices.ContainsFunc(met, func(q mdp.Requirement) bool { return q.Starts > 1 }) {
		for _, q := range met {
			job.Thresholds = strings.TrimSpace(fmt.Sprint(job.Thresholds, " ", q.Threshold))
		}
	}
	return job
}

// newJob returns a record that has only what was asked.
func newJob(property string, asked verdict.Asked) dtio.Job {
	job := dtio.Job{Property: property, Budget: asked.Flags()}
	verdict.Put(&job, asked.Record())
	return job
}

func askedIn(job *dtio.Job) (verdict.Asked, error) {
	return verdict.In(job).Read(job.Property, job.Budget)
}

// WithRecord fills in what o leaves open from the record of a tree, which may be nil. The path is that of the model.
//
// The record counts only if o names no property, or the same one. It then gives the property, and each constant that
// o does not set. If o has no requirement, it gives those too, which isUsed reports.
func (o Options) WithRecord(ctx context.Context, path string, job *dtio.Job) (_ Options, isUsed bool, err error) {
	if job == nil || verdict.LacksModel(job.Property) || !o.isAbout(ctx, path, *job) {
		return o, false, nil
	}
	isUsed = !o.HasRequirements()
	if m := &o.Model; m.Property+m.PropertyFile+m.PropertyText+m.PropertyName == "" || isUsed {
		m.Property, m.PropertyFile, m.PropertyText = "", "", job.Properties
		if m.PropertyName = cmp.Or(job.Name, nameInJANI(job.Property)); m.PropertyName == "" {
			m.Property = job.Property
		}
	}
	constants, err := expr.ParseSettings(job.Constants)
	if err != nil {
		return o, false, fmt.Errorf("the record of the tree %w", err)
	}
	maps.Copy(constants, o.Model.Constants)
	if o.Model.Constants = constants; !isUsed {
		return o, false, nil
	}
	asked, err := askedIn(job)
	if err != nil {
		return o, false, err
	}
	o.record, o.ignored, o.Baseline = job, asked.Ignore, reduce.Optimum
	o.Strict, o.MaxNodes, o.MaxDepth = asked.Strict, asked.MaxNodes, asked.MaxDepth
	o.Model.From, o.Model.Keep, o.Model.Also = asked.From, asked.Keep, asked.Also
	o.Model.KeepError = cmp.Or(asked.KeepError, o.Model.KeepError)
	if asked.Budget != nil {
		o.Budget = new(reduce.Budget(asked.Budget.Handle()))
	}
	if asked.FromInput {
		o.Baseline = reduce.Input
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
