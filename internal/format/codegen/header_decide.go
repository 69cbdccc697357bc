package codegen

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"dtshrink/internal/model/feature"
	"dtshrink/tree"
)

// A tree becomes a table of nodes if it has more than mostNested tests. It also does if it has more than mostEqualities
// of those, since a compiler may turn them into a jump table, for which a Cortex-M0 calls a library. A table works out
// every linear test in advance, so it takes at most mostLinear.
const (
	mostNested     = 32
	mostEqualities = 3
	mostLinear     = 64
)

func (d *decider) isTable() bool {
	equalities, linear := 0, 0
	for _, n := range feature.Nodes(d.root) {
		if n.Test == nil {
			continue
		}
		if c, isPlain := feature.Normalize(n.Test); c.Equal {
			equalities++
		} else if !isPlain {
			linear++
		}
	}
	return linear <= mostLinear && (d.root.Size() > mostNested || equalities > mostEqualities)
}

// writeDecision writes the functions of a decider.
func (h *header) writeDecision(d *decider) {
	locals := newEnum("v_", nil)
	var body strings.Builder
	for _, name := range feature.Tested(d.root) {
		var value string
		if d.formulas[name] != nil {
			value = h.functions.name(name) + "(s)"
		} else {
			value = d.read(name)
		}
		fmt.Fprintf(&body, "\tconst %s %s = %s;\n", d.typeOfOperand(name), locals.name(name), d.cast(name, value))
	}
	switch {
	case d.isTable():
		h.writeNodes(&body, d, locals)
	case d.root.Test == nil:
		body.WriteString("\t(void)s;\n")
		fallthrough
	default:
		body.WriteString("\n")
		h.writeNested(&body, d, locals, d.root, 1)
	}
	h.writeAnswers(d, body.String())
}

// cast converts the value of a name to the type in which it is compared, where that could narrow it.
func (d *decider) cast(name, value string) string {
	t := d.typeOfOperand(name)
	switch {
	case d.stopsAtTop(name):
		return "(" + string(t) + ")(" + value + ")"
	case d.formulas[name] != nil || t == cInt16 && d.fields[d.places[name]].cType == "uint16_t":
		return "(" + string(t) + ")" + value
	}
	return value
}

// operation is a test as C makes it: a value, compared with a bound.
type operation struct {
	value   string
	cType   // of the value
	isEqual bool
	bound   float64 // exact in that type
}

func (d *decider) operationOf(t *tree.Test, locals *enum) operation {
	asDouble := func(name string) string { return "(double)" + locals.name(name) }
	c, isPlain := feature.Normalize(t)
	if !isPlain {
		sum, _, _ := strings.Cut(comparison(t, asDouble, ""), " <= ")
		return operation{value: sum, cType: cDouble, bound: t.Bound}
	}
	o := operation{value: locals.name(c.X), cType: d.typeOfOperand(c.X), isEqual: c.Equal, bound: c.Bound}
	if c.IsDifference() && o.isWhole() && d.typeOfOperand(c.Y).isWhole() {
		o.value += " - " + locals.name(c.Y)
	} else if c.IsDifference() {
		o.value, o.cType = asDouble(c.X)+" - "+asDouble(c.Y), cDouble
	}
	switch {
	case o.cType == cFloat:
		o.bound = float64(float32(o.bound))
	case !o.isWhole():
	case o.isEqual && o.bound != math.Floor(o.bound):
		o.bound = d.limit // no value is that large
	default:
		o.bound = max(-d.limit, min(math.Floor(o.bound), d.limit))
	}
	return o
}

func (o operation) String() string {
	if o.isEqual {
		return o.value + " == " + o.literal(o.bound)
	}
	return o.value + " <= " + o.literal(o.bound)
}

// answer returns the number that stands for a leaf: that of its action, or of its set.
func (h *header) answer(leaf *tree.Node) int {
	if h.sets != nil {
		return h.sets.number(leaf)
	}
	return h.actionNumber(leaf.Actions[0])
}

func (h *header) writeNested(body *strings.Builder, d *decider, locals *enum, n *tree.Node, depth int) {
	indent := strings.Repeat("\t", min(depth, feature.DeepestIndent))
	for ; n.Test != nil; n = n.Children[1] {
		fmt.Fprintf(body, "%sif (%s) {\n", indent, d.operationOf(n.Test, locals))
		h.writeNested(body, d, locals, n.Children[0], depth+1)
		body.WriteString(indent + "}\n")
	}
	result := h.actions.name(n.Actions[0])
	if h.sets != nil {
		result = strconv.Itoa(h.answer(n))
	}
	body.WriteString(indent + "return " + result + ";\n")
}

const nodesComment = `
/* Node i asks whether values[$tested%s[i]] <= $bounds%[1]s[i], and goes on to $yes%[1]s[i] or $no%[1]s[i].
 * A number from %d on is a leaf, whose answer is that number minus %d. */
`

const nodeLoop = `	const %s values[] = {
%s	};
	%s node = 0;

	while (node < %d)
		node = values[$tested%s[node]] <= $bounds%[5]s[node] ? $yes%[5]s[node] : $no%[5]s[node];
	return (int)(node - %d);
`

// writeNodes writes a tree as arrays, and the loop that walks them into the body of its function.
func (h *header) writeNodes(body *strings.Builder, d *decider, locals *enum) {
	inner := d.root.Size()
	var values []string
	var tested, bounds, yes, no []float64
	places, t := map[string]int{}, d.work
	var add func(n *tree.Node) float64
	add = func(n *tree.Node) float64 {
		if n.Test == nil {
			return float64(inner + 1 + h.answer(n)) // the least answer is −1
		}
		o := d.operationOf(n.Test, locals)
		if o.isEqual {
			o = operation{value: "!(" + o.String() + ")", cType: d.work}
		}
		if _, known := places[o.value]; !known {
			places[o.value], values = len(values), append(values, o.value)
		}
		if !o.isWhole() && t != cDouble {
			t = o.cType
		}
		i := len(tested)
		tested, bounds = append(tested, float64(places[o.value])), append(bounds, o.bound)
		yes, no = append(yes, 0), append(no, 0)
		first, second := add(n.Children[0]), add(n.Children[1])
		yes[i], no[i] = first, second
		return float64(i)
	}
	add(d.root)
	if t == cFloat && d.work != cInt16 {
		t = cDouble // a float cannot hold every whole operand
	}
	boundType, nodeType := t, wholeType(0, max(slices.Max(yes), slices.Max(no)))
	if t.isWhole() {
		boundType = wholeType(slices.Min(bounds), slices.Max(bounds))
	}
	fmt.Fprintf(&h.out, nodesComment, d.suffix, inner, inner+1)
	h.print(wholeArray("$tested"+d.suffix, tested) + array("$bounds"+d.suffix, boundType, bounds) +
		array("$yes"+d.suffix, nodeType, yes) + array("$no"+d.suffix, nodeType, no))
	values = mapped(values, func(value string) string { return "(" + string(t) + ")(" + value + ")" })
	fmt.Fprintf(body, nodeLoop, t, rows(values, "\t\t"), nodeType, inner, d.suffix, inner+1)
}

// leafFunction returns the name of the function that gives the answer of a leaf.
func (h *header) leafFunction(d *decider) string {
	if h.sets != nil {
		return "$set_number" + d.suffix
	}
	return "$decide" + d.suffix
}

const setFunctions = `
/* Points actions at all the allowed actions, and returns their number. */
static inline int $decide%s_set(const %s *s, const $member **actions)
{
	const int set = $set_number%[1]s(s);

	*actions = $set_members + $set_starts[set];
	return (int)($set_starts[set + 1] - $set_starts[set]);
}

/* The first of the allowed actions. */
static inline int $decide%[1]s(const %[2]s *s)
{
	return $set_members[$set_starts[$set_number%[1]s(s)]];
}
`

// writeAnswers writes the function for the leaves, given its body, and those that are built on it.
func (h *header) writeAnswers(d *decider, body string) {
	if h.sets == nil {
		h.print("\n/* The action for a state, as one of the $ACTION_ numbers. */")
	}
	fmt.Fprintf(&h.out, "\nstatic inline int %s(const %s *s)\n{\n%s}\n", h.leafFunction(d), d.takes, body)
	if h.sets != nil {
		fmt.Fprintf(&h.out, setFunctions, d.suffix, d.takes)
	}
}
