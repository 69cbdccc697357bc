package problem

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"strings"
	"time"

	"dtshrink/internal/format/syntax"
	"dtshrink/internal/model"
	"dtshrink/internal/model/expr"
	"dtshrink/internal/source"
)

// Options has the fields of mdp.Options.
type Options struct {
	Property     string
	PropertyFile string
	PropertyText string
	PropertyName string
	Constants    map[string]string
	MaxStates    int
	Progress     func(states int)
	From         string
	Keep         []string
	KeepError    *float64
	Also         []map[string]string
	Ignore       []string
	Tests        []string
	Jobs         int
}

// DefaultKeepError is the share of its baseline that a kept query may lose, unless the options say otherwise.
const DefaultKeepError = 0.01

// The model for a property that is only checked for side effects may have unaskedGrowth times the states of the main
// model, or unaskedStates if that is more.
const (
	unaskedGrowth = 2
	unaskedStates = 1 << 19
)

func (o Options) jobs() int { return cmp.Or(o.Jobs, runtime.GOMAXPROCS(0)) }

func (o Options) check() error {
	switch {
	case o.Property != "" && o.PropertyFile != "":
		return errors.New("give a property or a property file, not both")
	case o.Jobs < 0:
		return fmt.Errorf("the number of jobs is %d, want 1 or more", o.Jobs)
	case o.KeepError != nil && (!(*o.KeepError >= 0) || math.IsInf(*o.KeepError, 0)):
		return fmt.Errorf("the loss of a kept query is %v, want a finite number from 0", *o.KeepError)
	case slices.ContainsFunc(o.Keep, func(text string) bool { return strings.TrimSpace(text) == "" }):
		return errors.New("a kept property is empty")
	case slices.ContainsFunc(o.Also, func(set map[string]string) bool { return len(set) == 0 }):
		return errors.New("a set of other constants is empty")
	}
	return nil
}

// Load builds all the problems that the options name, for a search.
func Load(ctx context.Context, path string, o Options) (*List, error) {
	return LoadFor(ctx, path, o, Purpose{})
}

// LoadFor is Load for any purpose.
func LoadFor(ctx context.Context, path string, o Options, purpose Purpose) (*List, error) {
	s, err := Open(ctx, path, o)
	if err != nil {
		return nil, err
	}
	defer s.Close()
	s.Purpose = purpose
	return s.Build(ctx)
}

// Source is a model's file with its properties. It can be built whole, built as far as a tree reaches, or simulated.
type Source struct {
	loader
	orders []order
	opened time.Time
}

// Open parses a model and its properties.
func Open(ctx context.Context, path string, o Options) (_ *Source, err error) {
	if err := o.check(); err != nil {
		return nil, err
	}
	s := &Source{loader: loader{Options: o, path: path}, opened: time.Now()}
	if err := s.open(ctx); err != nil {
		return nil, err
	}
	if s.orders, err = s.parseOrders(ctx); err != nil {
		s.Close()
		return nil, err
	}
	return s, nil
}

// Close frees the file. The lists that were built stay usable.
func (s *Source) Close() { s.close() }

// buildEach makes a list with a problem for each order.
func (s *Source) buildEach(build func(order) (*Problem, error)) (*List, error) {
	s.main, s.limit = nil, model.Limit{States: s.MaxStates, Progress: s.Progress, Memory: availableMemory()}
	if !s.OnlyValues {
		s.limit.Searchers = s.jobs()
	}
	list := &List{KeepError: *cmp.Or(s.KeepError, new(DefaultKeepError)), Path: s.path, Options: s.Options}
	list.PropertyText = s.neededText()
	if s.orders[0].query == nil || list.PropertyText != "" && (s.Property == "" || s.Property == list.PropertyText) {
		list.PropertyName = cmp.Or(s.PropertyName, "1")
	}
	for i, order := range s.orders {
		p, err := build(order)
		if err == nil {
			if err = s.limit.CheckCycles(p.Model); err != nil {
				err = source.Errorf(s.name, "%w", err)
			}
		}
		if err != nil {
			return nil, order.blame(err)
		}
		if i == 0 {
			list.BuildTime = time.Since(s.opened)
		}
		list.Problems = append(list.Problems, p)
		s.limit = s.limit.Beside(p.Model)
	}
	return list, nil
}

// Build builds the whole models.
func (s *Source) Build(ctx context.Context) (*List, error) {
	list, err := s.buildEach(func(o order) (*Problem, error) { return s.build(ctx, o) })
	if err != nil {
		return nil, err
	}
	if list.Features, err = features(ctx, list, s.Options); err != nil {
		return nil, err
	}
	s.limit.Progress = nil
	if most := max(unaskedGrowth*list.Main().States(), unaskedStates); s.limit.States <= 0 || most < s.limit.States {
		s.limit.States = most
	}
	list.Unasked = func(ctx context.Context) ([]Unasked, error) { return s.unasked(ctx, s.orders) }
	return list, nil
}

// order names one model to build: a property, its further starts, and the constants.
type order struct {
	wish
	from      *expr.Expr
	constants expr.Given
	kept      string // as the user named it; empty for the main objective
}

func (o order) blame(err error) error {
	if o.kept != "" {
		err = fmt.Errorf("keeping %s: %w", o.kept, err)
	}
	if o.constants.Also != nil {
		err = fmt.Errorf("with %s: %w", expr.Settings(o.constants.Also), err)
	}
	return err
}

// parseOrders parses every property before any model is built.
func (l *loader) parseOrders(ctx context.Context) (_ []order, err error) {
	main := order{constants: expr.Given{Const: l.Constants}}
	if main.wish, err = l.mainWish(ctx); err != nil {
		return nil, err
	}
	if l.From != "" {
		if main.from, err = syntax.ParseFrom(l.From); err != nil {
			return nil, err
		}
	}
	own := []order{main}
	for _, text := range l.Keep {
		kept := order{constants: expr.Given{Const: l.Constants}, kept: text}
		if kept.wish, err = l.keptWish(ctx, text, main.wish); err != nil {
			return nil, kept.blame(err)
		}
		own = append(own, kept)
	}
	all := slices.Clone(own)
	for _, varied := range l.Also {
		for _, o := range own {
			o.constants.Also = varied
			all = append(all, o)
		}
	}
	return all, nil
}
