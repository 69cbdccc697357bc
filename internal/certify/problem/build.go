package problem

import (
	"bytes"
	"context"
	"maps"
	"os"
	"strings"
	"sync"

	"dtshrink/internal/format/explicit"
	"dtshrink/internal/format/jani"
	"dtshrink/internal/format/prism"
	"dtshrink/internal/format/syntax"
	"dtshrink/internal/model"
	"dtshrink/internal/model/explore"
	"dtshrink/internal/source"
)

// Purpose says what the models of a source are built for. With the zero value, that is a search.
type Purpose struct {
	// OnlyValues says that they are only valued, which takes less memory.
	OnlyValues bool
	// MayStep lets a model with a deadline be stepwise. No controller may then need unfolding.
	MayStep bool
}

// loader holds a model's file, in a form from which it can be built again and again.
type loader struct {
	Options
	Purpose
	path, name   string
	limit        model.Limit
	main         *model.Model // once it is built
	properties   *syntax.File // once it was needed
	propertyText string       // of that file
	later        sync.Mutex   // guards the loader once List has returned

	// One of these is set. A listing is read anew each time, since it is as large as its model.
	prism   *prism.Model
	jani    *jani.Model
	listing listingReader

	unread *source.File // the listing, until it is first read
	piped  []byte       // what came through a pipe, if that is needed twice
}

type listingReader func(context.Context, *source.File, explicit.Options) (*model.Model, error)

var listingReaders = map[source.Format]listingReader{
	source.DRN:         explicit.ReadDRN,
	source.Transitions: explicit.ReadExport,
	source.UMB:         explicit.ReadUMB,
}

func (l *loader) isPipe() bool {
	info, err := os.Stat(l.path)
	return l.path == "-" || err == nil && !info.Mode().IsRegular() && !info.IsDir()
}

func (l *loader) openFile(ctx context.Context) (*source.File, error) {
	if l.piped != nil {
		return source.New(ctx, l.name, bytes.NewReader(l.piped))
	}
	return source.Open(ctx, l.path)
}

// open tells the format, and parses a model that is written in a language.
func (l *loader) open(ctx context.Context) (err error) {
	if len(l.Keep)+len(l.Also) > 0 && l.isPipe() {
		if l.name, l.piped, err = source.ReadRaw(ctx, l.path); err != nil {
			return err
		}
	}
	f, err := l.openFile(ctx)
	if err != nil {
		return err
	}
	l.name = f.Name
	format, pos := f.Format(), source.Pos{File: f.Name}
	if l.listing = listingReaders[format]; l.listing != nil {
		l.unread = f
		return nil
	}
	defer f.Close()
	switch {
	case format == source.StormTransitions:
		return pos.Errorf("this is %s, which is not read; "+
			"convert it to DRN with storm --explicit m.tra m.lab --exportbuild m.drn", format)
	case len(f.Head()) == 0:
		return pos.Errorf("the file is empty")
	case !format.IsModel() && format != source.Unknown:
		return pos.Errorf("this is %s, where a model belongs: PRISM, JANI, DRN, UMB or PRISM's .tra", format)
	}
	text, err := f.Text()
	if err != nil {
		return err
	}
	if format == source.JANI {
		l.jani, err = jani.Parse(ctx, f.Name, text)
	} else {
		l.prism, err = prism.ParseModel(ctx, f.Name, text)
	}
	return err
}

func (l *loader) close() {
	if l.unread != nil {
		l.unread.Close()
		l.unread = nil
	}
}

// lower returns a problem with no model yet. For a listing, it has no program either.
func (l *loader) lower(ctx context.Context, o order) (_ *Problem, err error) {
	p := &Problem{Constants: map[string]string{}, Kept: o.kept != "", Varied: o.constants.Also != nil}
	maps.Copy(p.Constants, o.constants.Const)
	maps.Copy(p.Constants, o.constants.Also)
	if o.query != nil {
		o.query.From = o.from
	}
	switch {
	case l.jani != nil:
		p.Program, err = l.jani.Lower(ctx, o.query, o.name, o.from, o.constants)
	case l.prism != nil:
		p.Program, err = l.prism.Lower(ctx, o.query, o.constants)
	}
	return p, err
}

// build builds the whole model.
func (l *loader) build(ctx context.Context, o order) (*Problem, error) {
	p, err := l.lower(ctx, o)
	if err != nil {
		return nil, err
	}
	if l.listing != nil {
		if p.Model, err = l.readListing(ctx, o); err != nil {
			return nil, err
		}
		p.Program = &explore.Program{Vars: p.Vars}
	} else if p.Model, err = explore.Explore(ctx, p.Program, l.limit, l.jobs()); err != nil {
		return nil, err
	}
	if p.Objective.Bound != nil {
		unfold := p.Unfold
		if l.MayStep {
			unfold = p.ForValues
		}
		if p.Model, err = unfold(ctx, l.limit.Beside(p.Model)); err != nil {
			return nil, err
		}
	}
	l.keepCountersApart(p.Model)
	return p, nil
}

const otherPrefix = "other"

// keepCountersApart renames a counter that has the name of the main model's, but counts something else. No tree can
// then test either.
func (l *loader) keepCountersApart(m *model.Model) {
	switch c := m.Counter; {
	case l.main == nil:
		l.main = m
	case c != nil && l.main.Counter != nil && !c.Agrees(l.main.Counter) && !strings.HasPrefix(c.Name, otherPrefix):
		c.Name = otherPrefix + c.Name
		m.Vars[len(m.Vars)-1].Name = c.Name
	}
}

func (l *loader) readListing(ctx context.Context, o order) (_ *model.Model, err error) {
	if l.unread == nil {
		if l.piped == nil && l.isPipe() {
			return nil, source.Errorf(l.name, "a pipe cannot be read twice")
		}
		if l.unread, err = l.openFile(ctx); err != nil {
			return nil, err
		}
	}
	defer l.close()
	return l.listing(ctx, l.unread, explicit.Options{Query: o.query, Constants: o.constants, Limit: l.limit})
}
