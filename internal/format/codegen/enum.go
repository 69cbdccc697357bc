package codegen

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"dtshrink/internal/model/feature"
	"dtshrink/internal/source"
	"dtshrink/tree"
)

// enum gives names C identifiers, in order.
type enum struct {
	prefix  string
	names   []string
	Members []string // the identifier of each of the names
	Aliases []alias
	numbers map[string]int // by any name that stands for a member
	taken   map[string]bool
	// isReserved, if set, tells the identifiers that C or the header has for other things.
	isReserved func(id string) bool
}

// alias is a further identifier for a member.
type alias struct{ Name, Member string }

func newEnum(prefix string, names []string) *enum {
	e := &enum{prefix: prefix, numbers: map[string]int{},
		taken: map[string]bool{prefix + "COUNT": true}}
	for _, name := range names {
		if name != tree.Random {
			e.name(name)
		}
	}
	return e
}

// newActions returns the enum of the actions, beginning with some names.
func newActions(names []string, isSilent bool) *enum {
	e := newEnum("$ACTION_", nil)
	e.taken[specialMembers[tree.Random]] = true
	e.taken[specialMembers[tree.None]], e.taken[specialMembers[tree.Target]] = isSilent, isSilent
	for _, name := range names {
		if !isSpecial(name) {
			e.name(name)
		}
	}
	return e
}

var (
	notInIdentifier = regexp.MustCompile(`\W`)
	// notAMember matches a name with no prefix that C does not allow, or keeps for itself.
	notAMember = regexp.MustCompile(`^(\d|__|_[A-Z]|$)`)
)

// name returns the identifier of a name, which becomes a member if it is none.
func (e *enum) name(name string) string { return e.Members[e.number(name)] }

// number returns the place of a name, which becomes a member if it is none.
func (e *enum) number(name string) int {
	if !e.has(name) {
		id := e.prefix + notInIdentifier.ReplaceAllString(name, "_")
		if notAMember.MatchString(id) {
			id = "v" + id
		}
		e.numbers[name], e.names, e.Members = len(e.names), append(e.names, name), append(e.Members, e.take(id))
	}
	return e.numbers[name]
}

func (e *enum) has(name string) bool {
	_, known := e.numbers[name]
	return known
}

// take returns an identifier that begins with the given one, and that nothing else has.
func (e *enum) take(id string) string {
	for e.taken[id] || e.isReserved != nil && e.isReserved(id) {
		id += "_"
	}
	e.taken[id] = true
	return id
}

// Strings returns the true names, since an identifier cannot hold every one.
func (e *enum) Strings() []string { return mapped(e.names, cString) }

// cString writes a name as a string of C. It can also stand in a comment, and in the text of a header.
func cString(name string) string {
	var text strings.Builder
	for _, c := range []byte(name) {
		if c < ' ' || c > '~' || strings.IndexByte(`"\?*$`, c) >= 0 {
			fmt.Fprintf(&text, `\%03o`, c)
		} else {
			text.WriteByte(c)
		}
	}
	return `"` + text.String() + `"`
}

// mostNumbered is the most members that an enum is padded to, so that each can be its own number.
const mostNumbered = 1 << 14

// numberIn returns the number that a name consists of, as in x_2, x[2], 2 or 2.0.
func numberIn(name string) (float64, bool) {
	if column, ok := feature.Column(name); ok {
		return float64(column), true
	}
	return source.ParseNumber(name)
}

func isIndex(x float64, limit int) bool { return x >= 0 && x < float64(limit) && x == math.Trunc(x) }

// place makes each of some numbered names the member with its number, and fills the gaps by a format.
func (e *enum) place(names []string, format string) {
	for _, name := range names {
		number, _ := numberIn(name)
		for len(e.names) <= int(number) {
			e.name(fmt.Sprintf(format, len(e.names)))
		}
	}
	e.keepListed(names)
}

// keepListed makes each numbered name that is no member stand for the member with its number.
func (e *enum) keepListed(names []string) {
	for _, name := range names {
		if number, ok := numberIn(name); ok && !e.has(name) && isIndex(number, len(e.names)) {
			e.numbers[name] = int(number)
		}
	}
}

// keepColumns gives dtControl's columns their places in x.
func (e *enum) keepColumns(tested []string) error {
	var columns []string
	for _, name := range tested {
		if column, ok := feature.Column(name); column >= mostNumbered {
			return fmt.Errorf("the column %s is beyond the %d that a C file may have", name, mostNumbered)
		} else if ok {
			columns = append(columns, name)
		}
	}
	e.place(columns, "x_%d")
	return nil
}

// keepNumbers gives dtControl's actions their own numbers, if they are all small and whole.
func (e *enum) keepNumbers(played []string) {
	if !slices.ContainsFunc(played, func(name string) bool {
		number, ok := source.ParseNumber(name)
		return !ok || !isIndex(number, mostNumbered)
	}) {
		e.place(played, "%d")
	}
}
