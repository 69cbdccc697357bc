package problem

import (
	"context"
	"errors"
	"path/filepath"
	"slices"
	"strings"

	"dtshrink/internal/format/syntax"
	"dtshrink/internal/source"
)

// wish names one property: by a query or, if that is nil, by its name in the JANI model.
type wish struct {
	query *syntax.Query
	name  string
}

// hasOwn reports whether names refer to the properties of a JANI model.
func (l *loader) hasOwn() bool {
	return l.jani != nil && l.PropertyFile == "" && l.PropertyText == "" && len(l.jani.Properties()) > 0
}

// mainWish finds the main objective.
func (l *loader) mainWish(ctx context.Context) (wish, error) {
	if l.Property == "" {
		return l.named(ctx, l.PropertyName)
	}
	file, err := syntax.ParseFile(ctx, "property", []byte(l.Property))
	if err != nil {
		return wish{}, err
	}
	query, err := file.Query(l.PropertyName)
	return wish{query: query}, err
}

// keptWish finds a kept property by its text, or by its name or number. Text may use what the main one's file declares.
func (l *loader) keptWish(ctx context.Context, text string, main wish) (wish, error) {
	if isName(text) {
		return l.named(ctx, text)
	}
	file, err := syntax.ParseFile(ctx, "mdp.Options.Keep", []byte(text))
	if err != nil {
		return wish{}, err
	}
	if len(file.Names()) > 1 {
		return wish{}, source.Errorf("mdp.Options.Keep", "there are several properties; give each its own mdp.Options.Keep")
	}
	query, err := file.Query("")
	if err == nil && main.query != nil {
		query.Include(main.query.Declarations)
	}
	return wish{query: query}, err
}

// named finds a property of the JANI model, or of the property file.
func (l *loader) named(ctx context.Context, name string) (wish, error) {
	if l.hasOwn() {
		return wish{name: name}, nil
	}
	file, err := l.propertyFile(ctx)
	if err != nil {
		return wish{}, err
	}
	query, err := file.Query(name)
	return wish{query: query}, err
}

func (l *loader) propertyFile(ctx context.Context) (_ *syntax.File, err error) {
	if l.properties != nil {
		return l.properties, nil
	}
	name, text := "the recorded properties", []byte(l.PropertyText)
	if l.PropertyText == "" {
		if name, text, err = l.readProperties(ctx); err != nil {
			return nil, err
		}
	}
	file, err := syntax.ParseFile(ctx, name, text)
	if err == nil {
		l.properties, l.propertyText = file, string(text)
	}
	return l.properties, err
}

func (l *loader) readProperties(ctx context.Context) (name string, text []byte, err error) {
	path := l.PropertyFile
	if path == "" {
		if path, err = findPropertyFile(l.name); err != nil {
			return "", nil, err
		}
	}
	f, err := source.Open(ctx, path)
	if err != nil {
		return "", nil, err
	}
	defer f.Close()
	if format := f.Format(); format.IsModel() || format.IsController() || format == source.Binary {
		return "", nil, source.Errorf(f.Name, "this is %s, where a property file belongs", format)
	}
	text, err = f.Text()
	return f.Name, text, err
}

// neededText returns List.PropertyText.
func (s *Source) neededText() string {
	file := s.properties
	if file == nil && s.Property != "" &&
		!IsSpeltAlike(strings.TrimSuffix(s.Property, ";"), s.orders[0].query.Objective().Text) {
		return s.Property // it declares something, or holds several properties
	} else if file == nil {
		return ""
	}
	isReferredTo := func(name string) bool {
		return name != "" && strings.Contains(s.orders[0].query.Objective().Text, `"`+name+`"`)
	}
	if len(file.Constants)+len(file.Formulas)+len(file.Labels) > 0 || slices.ContainsFunc(s.Keep, isName) ||
		slices.ContainsFunc(file.Names(), isReferredTo) {
		return s.propertyText
	}
	return ""
}

// IsSpeltAlike reports whether two properties are the same but for spaces.
func IsSpeltAlike(a, b string) bool {
	return strings.Join(strings.Fields(a), "") == strings.Join(strings.Fields(b), "")
}

// MainText returns the text of the main property, unless that is one of a JANI model. It does not read the model.
func MainText(ctx context.Context, path string, o Options) (string, error) {
	main, err := (&loader{Options: o, name: path}).mainWish(ctx)
	if err != nil {
		return "", err
	}
	return main.query.Objective().Text, nil
}

// isName reports whether a kept property is given by its name or number, and not by its text.
func isName(kept string) bool { return !strings.ContainsAny(kept, "[(") }

var errNoPropertyFile = errors.New("there is no .props file beside the model; " +
	"give the property with mdp.Options.Property or mdp.Options.PropertyFile")

// findPropertyFile returns the one property file beside a model, or else the one with the model's name.
func findPropertyFile(modelFile string) (string, error) {
	var found, own []string
	for name, path := range source.Siblings(modelFile) {
		if slices.Contains([]string{".props", ".pctl", ".prctl"}, filepath.Ext(name)) {
			found = append(found, path)
			if strings.EqualFold(source.Stem(name), source.Stem(modelFile)) {
				own = append(own, path)
			}
		}
	}
	if own != nil {
		found = own
	}
	slices.Sort(found)
	switch pos := (source.Pos{File: modelFile}); len(found) {
	case 0:
		return "", pos.Errorf("%w", errNoPropertyFile)
	case 1:
		return found[0], nil
	default:
		return "", pos.Errorf("there are several property files beside the model; "+
			"choose one with mdp.Options.PropertyFile:\n  %s",
			strings.Join(found, "\n  "))
	}
}
