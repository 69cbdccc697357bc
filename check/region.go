package check

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
)

// region is a Region before its condition is worded.
type region struct {
	Region
	condition
}

func (r *region) add(more Region) {
	r.States += more.States
	r.OldVisits += more.OldVisits
	r.NewVisits += more.NewVisits
}

// merged joins the regions that have the same actions, touch along one variable, and are equal in all else.
func (v *vocabulary) merged(regions []region) []region {
	names := slices.SortedFunc(maps.Keys(v.rank), func(a, b string) int { return v.rank[b] - v.rank[a] })
	for before := len(regions) + 1; len(regions) < before; {
		before = len(regions)
		for _, name := range names {
			regions = v.mergedAlong(regions, name)
		}
	}
	return regions
}

func (v *vocabulary) mergedAlong(regions []region, name string) []region {
	place := func(i int) int {
		return slices.IndexFunc(regions[i].intervals, func(own interval) bool { return own.variable == name })
	}
	along := func(i int) *interval { return &regions[i].intervals[place(i)] }
	rows := map[string][]int{} // the regions that differ in nothing else
	for i, r := range regions {
		if at := place(i); at >= 0 {
			key := fmt.Sprintf("%q %q %q %q %v %v", r.Under, r.Old, r.New, r.others, r.intervals[:at], r.intervals[at+1:])
			rows[key] = append(rows[key], i)
		}
	}
	isGone := make([]bool, len(regions))
	for _, row := range rows {
		slices.SortFunc(row, func(a, b int) int { return cmp.Compare(along(a).low, along(b).low) })
		kept := row[0]
		for _, i := range row[1:] {
			if along(i).low != along(kept).high {
				kept = i
				continue
			}
			along(kept).high, isGone[i] = along(i).high, true
			regions[kept].add(regions[i].Region)
		}
	}
	var left []region
	for i, r := range regions {
		if !isGone[i] {
			r.intervals = slices.DeleteFunc(r.intervals, func(own interval) bool { return own == v.everything(own.variable) })
			left = append(left, r)
		}
	}
	return left
}
