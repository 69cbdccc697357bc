package problem

import (
	"context"
	"errors"
	"slices"
	"strconv"

	"dtshrink/internal/format/syntax"
	"dtshrink/internal/model/expr"
)

// unasked lists the properties that come with the model and that the run did not ask for. None is parsed until it is
// built.
func (l *loader) unasked(ctx context.Context, asked []order) ([]Unasked, error) {
	l.later.Lock()
	defer l.later.Unlock()
	if l.hasOwn() {
		return l.unaskedOfJANI(asked), nil
	}
	file, err := l.propertyFile(ctx)
	if errors.Is(err, errNoPropertyFile) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	var all []Unasked
	for i, name := range keptNames(file.Names()) {
		isSpeltAlike := func(o order) bool { return IsSpeltAlike(o.query.Objective().Text, file.TextAt(i)) }
		if !slices.ContainsFunc(asked, isSpeltAlike) {
			all = append(all, l.offer(name, func() (wish, error) {
				query, err := file.QueryAt(i)
				return wish{query: query}, err
			}))
		}
	}
	return all, nil
}

func (l *loader) unaskedOfJANI(asked []order) (all []Unasked) {
	names := l.jani.Properties()
	isAsked := make([]bool, len(names))
	for _, o := range asked {
		if i, err := syntax.ChooseProperty(names, strconv.Itoa, o.name); o.query == nil && err == nil {
			isAsked[i] = true
		}
	}
	for i, name := range keptNames(names) {
		if !isAsked[i] {
			all = append(all, l.offer(name, func() (wish, error) { return wish{name: name}, nil }))
		}
	}
	return all
}

// keptNames says how --keep finds each property: by its name or, if it has none to itself, by its number.
func keptNames(names []string) (kept []string) {
	taken := map[string]bool{"": true}
	for i, name := range names {
		if taken[name] {
			name = strconv.Itoa(i + 1)
		}
		taken[name] = true
		kept = append(kept, name)
	}
	return kept
}

func (l *loader) offer(name string, find func() (wish, error)) Unasked {
	return Unasked{Name: name, Build: func(ctx context.Context) (*Problem, error) {
		l.later.Lock()
		defer l.later.Unlock()
		w, err := find()
		if err != nil {
			return nil, err
		}
		return l.build(ctx, order{wish: w, constants: expr.Given{Const: l.Constants}, kept: name})
	}}
}
