package codegen

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"dtshrink/internal/model/feature"
	"dtshrink/internal/source"
	"dtshrink/tree"
)

// enum gives names C identifiers, in order.
type enum struct {
	prefix      string
	names       []string
	members     []string // the identifier of each of the names
	identifiers map[string]string
	taken       map[string]bool
}

func newEnum(prefix string, names []string) *enum {
	e := &enum{prefix: prefix, identifiers: map[string]string{},
		taken: map[string]bool{prefix + "COUNT": true, prefix + "RANDOM": strings.HasSuffix(prefix, "ACTION_")}}
	for _, name := range names {
		if name != tree.Random {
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

func (e *enum) name(name string) string {
	if e.identifiers[name] == "" {
		id := e.prefix + notInIdentifier.ReplaceAllString(name, "_")
		if notAMember.MatchString(id) {
			id = "v" + id
		}
		for e.taken[id] {
			id += "_"
		}
		e.identifiers[name], e.taken[id] = id, true
		e.names, e.members = append(e.names, name), append(e.members, id)
	}
	return e.identifiers[name]
}

// declare writes the enum, and the true names as strings, since an identifier cannot hold every name.
func (e *enum) declare(kind, first string) string {
	var members, names strings.Builder
	for i, name := range e.names {
		fmt.Fprintf(&members, "\t%s = %d,\n", e.members[i], i)
		names.WriteString("\t" + cString(name) + ",\n")
	}
	return fmt.Sprintf("enum %s {\n%s%s\t%sCOUNT = %d\n};\n\nconst char *const %[1]s_names[] = {\n%[6]s\t0\n};\n\n",
		kind, first, &members, e.prefix, len(e.names), &names)
}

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
		if number, ok := numberIn(name); ok && e.identifiers[name] == "" && isIndex(number, len(e.names)) {
			e.identifiers[name] = e.identifiers[e.names[int(number)]]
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

// keepNumbers has classify return dtControl's numbers, if all actions are numbers.
// Where they are not all small and whole, that takes a table, which it returns.
func (e *enum) keepNumbers(played []string) (table string, err error) {
	numbers, whole := []string{"-1"}, true
	for _, name := range played {
		number, ok := source.ParseNumber(name)
		if !ok {
			return "", nil
		}
		if math.Abs(number) > math.MaxFloat32 {
			return "", fmt.Errorf("the action %s is beyond the range of a C float", name)
		}
		whole = whole && isIndex(number, mostNumbered)
		numbers = append(numbers, strconv.FormatFloat(number, 'e', -1, 32)+"f")
	}
	if whole {
		e.place(played, "%d")
		return "", nil
	}
	for _, name := range played {
		e.name(name)
	}
	return "/* By enum action, from ACTION_RANDOM. */\nstatic const float action_numbers[] = {" +
		strings.Join(numbers, ", ") + "};\n\n", nil
}
