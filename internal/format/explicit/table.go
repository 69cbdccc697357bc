package explicit

import (
	"bytes"
	"context"

	"dtshrink/internal/model/tabular"
	"dtshrink/internal/source"
)

// TableOptions says what the columns of a CSV are.
type TableOptions struct {
	Outputs []string // those that hold the action, unless the header or their place tells it
	Ignore  []string // those that no test will read, so that they may hold text
	// Values hold how good each action is. The highest is best, or if they AreCosts the lowest.
	Values   []string
	AreCosts bool
}

// ReadTable reads a SCOTS controller, a CSV file or a strategy of UPPAAL.
func ReadTable(ctx context.Context, f *source.File, o TableOptions) (t *tabular.Table, err error) {
	switch format := f.Format(); {
	case format != source.CSV && format.IsTable() && o.Outputs != nil:
		return nil, source.Errorf(f.Name, "%s says itself what its outputs are; leave out table.ReadOptions.Outputs", format)
	case format != source.CSV && format.IsTable() && o.Values != nil:
		return nil, source.Errorf(f.Name, "this is %s, but %s names columns of a CSV", format, o.valuesOption())
	case format == source.SCOTS:
		var c controller
		c, err = readSCOTS(ctx, newLines(f), nil)
		t = c.Table
	case format == source.UPPAALStrategy:
		t, err = readTiga(ctx, newLines(f))
	case format == source.UPPAALValues:
		t, err = readStratego(ctx, f)
	case len(bytes.TrimSpace(f.Head())) == 0:
		return nil, source.Errorf(f.Name, "the file is empty")
	case format == source.CSV || format == source.Unknown || format == source.Transitions:
		t, err = readCSV(ctx, newLines(f), f.Head(), o)
	default:
		return nil, source.Errorf(f.Name, "this is %s, where a table belongs: SCOTS, CSV or UPPAAL", format)
	}
	if err == nil && t.States() == 0 {
		return nil, errEmpty(f.Name)
	}
	return t, err
}

func errEmpty(file string) error {
	return source.Errorf(file, "the table is empty: it has no state with an action")
}
