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
	return l.jani != nil && l.PropertyFile == "" && len(l.jani.Properties()) > 0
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
	if !strings.ContainsAny(text, "[(") {
		return l.named(ctx, text)
	}
	file, err := syntax.ParseFile(ctx, "--keep", []byte(text))
	if err != nil {
		return wish{}, err
	}
	if len(file.Names()) > 1 {
		return wish{}, source.Errorf("--keep", "there are several properties; give each its own --keep")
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
	path := l.PropertyFile
	if path == "" {
		if path, err = findPropertyFile(l.name); err != nil {
			return nil, err
		}
	}
	f, err := source.Open(ctx, path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	if format := f.Format(); format.IsModel() || format.IsController() || format == source.Binary {
		return nil, source.Errorf(f.Name, "this is %s, where a property file belongs", format)
	}
	text, err := f.Text()
	if err != nil {
		return nil, err
	}
	file, err := syntax.ParseFile(ctx, f.Name, text)
	if err == nil {
		l.properties = file
	}
	return l.properties, err
}

var errNoPropertyFile = errors.New("there is no .props file beside the model; give the property with --prop or --props")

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
		return "", pos.Errorf("there are several property files beside the model; choose one with --props:\n  %s",
			strings.Join(found, "\n  "))
	}
}
