package explicit

import (
	"bytes"
	"context"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"dtshrink/internal/model"
	"dtshrink/internal/source"
)

// export is PRISM's explicit export: a .tra file with .lab, .sta, .srew and
// .trew files beside it, or all of them in one .pexp file, each under a heading.
type export struct {
	*listing
	options     Options
	wantRewards bool
	counts      [3]int32 // states, choices and transitions, as the header has them
	transitions []transition
	labelNames  map[int32]string
	hasStates   bool
	structures  []*rewardStructure
}

type transition struct {
	state, choice, to, action, line int32
	value                           float64
}

type section int

const (
	transitionSection section = iota
	stateSection
	labelSection
	stateRewardSection
	transitionRewardSection
)

var (
	sectionHeadings = map[string]section{"Transitions": transitionSection, "States": stateSection, "Labels": labelSection,
		"State rewards": stateRewardSection, "Transition rewards": transitionRewardSection}
	heading    = regexp.MustCompile(`^#\s*(?:([A-Z][a-z]+(?: rewards)?)(?: \((\w+)\))?|(Reward structure)(?: "(.*)")?)$`)
	rewardFile = regexp.MustCompile(`^(\d{0,6})\.(srew|trew|rews|rewt)$`)
	labelEntry = regexp.MustCompile(`(\d{1,9})="([^"]*)"`)
)

// ReadExport reads PRISM's explicit files, given the one with the transitions.
func ReadExport(ctx context.Context, f *source.File, o Options) (*model.Model, error) {
	e := &export{listing: newListing(f.Name), options: o, wantRewards: o.Query.Objective().HasRewards()}
	e.byPRISM = true
	if err := e.read(ctx, f, transitionSection, 0); err != nil {
		return nil, err
	}
	stem, siblings, combined := strings.ToLower(source.Stem(f.Name)), source.Siblings(f.Name), e.labelNames != nil
	if !combined && siblings[stem+".lab"] == "" {
		return nil, source.Errorf(f.Name, "the labels are missing: there is no %s.lab beside this file",
			source.Stem(f.Name))
	}
	for _, name := range slices.Sorted(maps.Keys(siblings)) {
		suffix, related := strings.CutPrefix(name, stem)
		var err error
		switch match := rewardFile.FindStringSubmatch(suffix); {
		case !related || combined:
		case suffix == ".lab":
			err = e.readFile(ctx, siblings[name], labelSection, 0)
		case suffix == ".sta":
			err = e.readFile(ctx, siblings[name], stateSection, 0)
		// A numbered file is another model's if that has transitions of its own.
		case match != nil && e.wantRewards && (match[1] == "" || siblings[stem+match[1]+".tra"] == ""):
			number, _ := strconv.Atoi(match[1])
			kind := stateRewardSection
			if strings.Contains(match[2], "t") {
				kind = transitionRewardSection
			}
			err = e.readFile(ctx, siblings[name], kind, number)
		}
		if err != nil {
			return nil, err
		}
	}
	if err := e.assemble(); err != nil {
		return nil, err
	}
	return e.build(ctx, o)
}

// ReadStates reads a .sta file by itself.
func ReadStates(ctx context.Context, path string) (vars []string, states [][]float64, err error) {
	e := &export{listing: newListing(path), counts: [3]int32{-1}}
	if err := e.readFile(ctx, path, stateSection, 0); err != nil || len(e.vars) == 0 {
		return nil, nil, err
	}
	if len(e.odd) > 0 {
		return nil, nil, source.Errorf(path, "a value is neither a boolean nor a 32-bit integer")
	}
	for _, v := range e.vars {
		vars = append(vars, v.Name)
	}
	values := make([]float64, len(e.values))
	for i, x := range e.values {
		values[i] = float64(x)
	}
	return vars, slices.Collect(slices.Chunk(values, len(vars))), nil
}

func (e *export) readFile(ctx context.Context, path string, kind section, number int) error {
	f, err := source.Open(ctx, path)
	if err != nil {
		return err
	}
	defer f.Close()
	return e.read(ctx, f, kind, number)
}

// read reads a file that begins with a given section. Number is that in the name of a reward file.
func (e *export) read(ctx context.Context, f *source.File, kind section, number int) error {
	in := newLines(f)
	var structure string
	empty := true
	var parse func(*lines) error // nil until the section's first line
	for in.next(ctx) {
		if len(in.text) == 0 {
			continue
		}
		var err error
		match := [][]byte(nil)
		if in.text[0] == '#' {
			match = heading.FindSubmatch(in.text)
		}
		switch {
		case match != nil && match[3] != nil:
			structure = string(match[4])
		case match != nil:
			if next, ok := sectionHeadings[string(match[1])]; ok {
				kind, parse = next, nil
			}
			if err := model.RefuseType(string(match[2])); err != nil {
				return in.pos().Errorf("%w", err)
			}
		case in.text[0] == '#':
		case parse == nil:
			parse, err = e.begin(in, kind, structure, number)
			empty = false
		default:
			err = parse(in)
		}
		if err != nil {
			return err
		}
	}
	if in.err == nil && empty {
		return source.Errorf(f.Name, "the file is empty; export it again, or remove it")
	}
	return in.err
}

// begin reads the first line of a section, and returns the reader of its other lines.
func (e *export) begin(in *lines, kind section, structure string, number int) (func(*lines) error, error) {
	switch kind {
	case transitionSection:
		return e.transitionLine, e.countsLine(in)
	case stateSection:
		names, ok := tuple(in.text)
		if !ok || e.hasStates {
			return nil, in.at(in.text).Errorf("got %q, want the variables once, as in (x,y)", clip(in.text))
		}
		for i := range names {
			names[i] = bytes.Clone(names[i])
		}
		e.hasStates = true
		state := 0
		return func(in *lines) error { state++; return e.stateLine(in, names, state-1) }, nil
	case labelSection:
		e.labelNames = map[int32]string{}
		for _, match := range labelEntry.FindAllSubmatch(in.text, -1) {
			index, _ := source.ParseIndex(match[1])
			e.labelNames[index], e.labels[string(match[2])] = string(match[2]), nil
		}
		if len(e.labelNames) == 0 {
			return nil, in.at(in.text).Errorf(`got %q, want the labels, as in 0="init" 1="deadlock"`, clip(in.text))
		}
		return e.labelLine, nil
	}
	return e.beginRewards(in, kind, structure, number)
}

func tuple(text []byte) ([][]byte, bool) {
	if len(text) < 2 || text[0] != '(' || text[len(text)-1] != ')' {
		return nil, false
	}
	items := bytes.Split(text[1:len(text)-1], []byte(","))
	for i := range items {
		items[i] = bytes.TrimSpace(items[i])
	}
	return items, true
}
