package mdp

import (
	"context"
	"errors"
	"path/filepath"
	"slices"
	"strings"

	"dtshrink/internal/explicit"
	"dtshrink/internal/explore"
	"dtshrink/internal/jani"
	"dtshrink/internal/memory"
	"dtshrink/internal/model"
	"dtshrink/internal/prism"
	"dtshrink/internal/problem"
	"dtshrink/internal/source"
	"dtshrink/internal/syntax"
)

// Options says how to load a model.
type Options struct {
	// Property is the objective, such as `Pmax=? [ F "goal" ]`.
	Property string
	// PropertyFile holds the objective instead. With neither, the objective is
	// in the JANI model, or in the one property file beside the model, or in the one
	// there that has the model's name.
	PropertyFile string
	// PropertyName picks one of several properties, by name or by number from 1.
	PropertyName string
	// Constants gives undefined constants their values, such as "K": "2".
	Constants map[string]string
	// MaxStates is the most states that a model may have. With 0, the limit
	// follows from the machine's memory.
	MaxStates int
	// Progress, if set, is told often how many states have been found.
	Progress func(states int)
}

// Load reads a model from a file, or from standard input if path is "-", and
// builds its states. The format is told from the content.
func Load(ctx context.Context, path string, o Options) (*Model, error) {
	if o.Property != "" && o.PropertyFile != "" {
		return nil, errors.New("give a property or a property file, not both")
	}
	f, err := source.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	p := new(problem.Problem)
	if p.Model, err = load(ctx, f, o, p); err != nil {
		return nil, err
	}
	if p.Initials > 1 {
		return nil, source.Pos{File: f.Name}.Errorf("the model has several initial states, but a tree is valued from one")
	}
	if threshold := p.Objective.Threshold; threshold != nil {
		return nil, threshold.Pos.Errorf("%w", syntax.ErrThreshold)
	}
	if p.Program == nil {
		p.Program = &explore.Program{Vars: p.Vars}
	}
	return (*Model)(problem.NewHandle(p)), nil
}

var listingReaders = map[source.Format]func(context.Context, *source.File, explicit.Options) (*model.Model, error){
	source.DRN:         explicit.ReadDRN,
	source.Transitions: explicit.ReadExport,
	source.UMB:         explicit.ReadUMB,
}

func load(ctx context.Context, f *source.File, o Options, p *problem.Problem) (*model.Model, error) {
	limit := model.Limit{States: o.MaxStates, Progress: o.Progress, Memory: memory.Available()}
	format := f.Format()
	if read := listingReaders[format]; read != nil {
		query, err := readQuery(f.Name, o)
		if err != nil {
			return nil, err
		}
		return read(ctx, f, explicit.Options{Query: query, Constants: o.Constants, Limit: limit})
	}
	if format == source.StormTransitions {
		return nil, source.Pos{File: f.Name}.Errorf("this is %s, which is not read; convert it to DRN with storm --explicit m.tra m.lab --exportbuild m.drn", format)
	}
	if len(f.Head()) == 0 {
		return nil, source.Pos{File: f.Name}.Errorf("the file is empty")
	}
	if !format.IsModel() && format != source.Unknown {
		return nil, source.Pos{File: f.Name}.Errorf("this is %s, where a model belongs: PRISM, JANI, DRN, UMB or PRISM's .tra", format)
	}
	text, err := f.Text()
	if err != nil {
		return nil, err
	}
	lower := lowerPRISM
	if format == source.JANI {
		lower = lowerJANI
	}
	program, err := lower(f.Name, text, o)
	if err != nil {
		return nil, err
	}
	p.Program = program
	return explore.Explore(ctx, program, limit)
}

func lowerPRISM(file string, text []byte, o Options) (*explore.Program, error) {
	parsed, err := prism.ParseModel(file, text)
	if err != nil {
		return nil, err
	}
	query, err := readQuery(file, o)
	if err != nil {
		return nil, err
	}
	return parsed.Lower(query, o.Constants)
}

func lowerJANI(file string, text []byte, o Options) (*explore.Program, error) {
	parsed, err := jani.Parse(file, text)
	if err != nil {
		return nil, err
	}
	var query *syntax.Query
	if o.Property != "" || o.PropertyFile != "" || len(parsed.Properties()) == 0 {
		if query, err = readQuery(file, o); err != nil {
			return nil, err
		}
	}
	return parsed.Lower(query, o.PropertyName, nil, o.Constants)
}

func readQuery(modelFile string, o Options) (*syntax.Query, error) {
	if o.Property != "" {
		return parseQuery("property", []byte(o.Property), o.PropertyName)
	}
	path := o.PropertyFile
	if path == "" {
		var err error
		if path, err = findPropertyFile(modelFile); err != nil {
			return nil, err
		}
	}
	f, err := source.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	if format := f.Format(); format.IsModel() || format.IsController() || format == source.Binary {
		return nil, source.Pos{File: f.Name}.Errorf("this is %s, where a property file belongs", format)
	}
	text, err := f.Text()
	if err != nil {
		return nil, err
	}
	return parseQuery(f.Name, text, o.PropertyName)
}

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
		return "", pos.Errorf("there is no .props file beside the model; give the property with --prop or --props")
	case 1:
		return found[0], nil
	default:
		return "", pos.Errorf("there are several property files beside the model; choose one with --props:\n  %s", strings.Join(found, "\n  "))
	}
}

func parseQuery(file string, text []byte, name string) (*syntax.Query, error) {
	properties, err := syntax.ParseFile(file, text)
	if err != nil {
		return nil, err
	}
	return properties.Query(name)
}
