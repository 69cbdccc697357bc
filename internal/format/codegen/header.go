package codegen

import (
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"dtshrink/internal/model/expr"
	"dtshrink/internal/model/tabular"
	"dtshrink/tree"
)

// header is a C99 header that is being written. In its text, $ stands for the prefix of every name.
type header struct {
	*cFile
	out strings.Builder
}

const headerTop = `/* A decision tree, written by dtshrink. Include this file where it is needed; it needs no other.
 *
 * Fill a $state, and call $decide. Define $SELF_TEST to get $self_test.%s
 */

#ifndef $H
#define $H

#include <stdint.h>
`

// HeaderOptions says how to write a header. The lists are as for WriteC.
type HeaderOptions struct {
	Name          string
	Vars, Actions []string
	Integers      bool // where nothing tells the type of a variable, it is a 32-bit integer, and not a real number
}

// WriteHeader writes a tree as a C99 header, in which every name begins with the given one.
func WriteHeader(w io.Writer, root *tree.Node, from Origin, o HeaderOptions) error {
	p, err := newProgram(root, from, "a C header")
	if err != nil {
		return err
	}
	h := &header{cFile: &cFile{program: p, vars: newEnum("", nil), actions: newEnum("$ACTION_", o.Actions)}}
	h.functions, h.macros = newEnum("$formula_", nil), newEnum("$CONST_", nil)
	for word := range strings.FieldsSeq(cKeywords) {
		h.vars.taken[word] = true
	}
	for _, name := range o.Vars {
		h.vars.name(name)
	}
	if err := h.number(o.Vars != nil, o.Actions != nil); err != nil {
		return err
	}
	state := h.stateDecider(root, o.Integers)
	formulas := h.formulaDefinitions(state)
	deciders := []*decider{state}

	h.writeTop(formulas.needsMath)
	h.writeConstants()
	h.writeActions()
	h.writeStruct(state, "A state. Booleans are 0 and 1.")
	h.out.WriteString(formulas.text)
	h.writeDecision(state)
	if h.table != nil && h.table.Columns[0].Axis != nil {
		deciders = append(deciders, h.writeCells(state)...)
	}
	if h.table == nil {
		h.writeFallback()
	}
	h.writeOutputs()
	prefix := headerPrefix(o.Name)
	h.writeSelfTest(deciders, strings.ToUpper(prefix))
	h.print("\n#endif\n")
	_, err = io.WriteString(w, strings.ReplaceAll(h.out.String(), "$", prefix))
	return err
}

// headerPrefix makes the beginning of an identifier of a name.
func headerPrefix(name string) string {
	prefix := notInIdentifier.ReplaceAllString(name, "_") + "_"
	if c := prefix[0] | ('a' - 'A'); c < 'a' || c > 'z' {
		return "tree_" + strings.TrimLeft(prefix, "_")
	}
	return prefix
}

// cKeywords are the words of C and C++, and the usual macros, that cannot be a member of a struct.
const cKeywords = `alignas alignof and and_eq asm auto bitand bitor bool break case catch char char8_t char16_t char32_t
class co_await co_return co_yield compl concept const const_cast consteval constexpr constinit continue decltype default
delete do double dynamic_cast else enum explicit export extern false float for friend goto if inline int long mutable
namespace new noexcept not not_eq nullptr operator or or_eq private protected public register reinterpret_cast requires
restrict return short signed sizeof static static_assert static_cast struct switch template this thread_local throw
true try
typedef typeid typename typeof union unsigned using virtual void volatile wchar_t while xor xor_eq
int8_t int16_t int32_t int64_t uint8_t uint16_t errno linux unix i386 stdin stdout stderr NULL EOF NAN INFINITY`

func (h *header) print(text string) { h.out.WriteString(text) }

// inComment keeps a text from ending a comment, and from being taken for the prefix.
var inComment = strings.NewReplacer("*/", "* /", "/*", "/ *", "$", "_", "??", "? ?", "\n", " ", "\r", " ").Replace

func (h *header) writeTop(needsMath bool) {
	var notes strings.Builder
	for _, note := range h.notes() {
		notes.WriteString("\n * " + inComment(note))
	}
	if fmt.Fprintf(&h.out, headerTop, &notes); needsMath {
		h.print("#include <math.h> /* for a formula over real numbers; link with -lm */\n")
	}
}

const rangedType = `
/* The ranges of the variables are known only for the constants below. With others, they get 32 bits. */
#if %s
#define $RANGED(type) int32_t
#else
#define $RANGED(type) type
#endif
`

func (h *header) writeConstants() {
	var defined, defaults []string
	for _, c := range h.constants {
		macro := h.macros.name(c.Text)
		defined = append(defined, "defined("+macro+")")
		defaults = append(defaults, fmt.Sprintf("\n#ifndef %s\n#define %[1]s %s\n#endif\n",
			macro, constantLiteral(c)))
	}
	if defined != nil {
		fmt.Fprintf(&h.out, rangedType, strings.Join(defined, " || "))
		h.print(strings.Join(defaults, ""))
	}
}

// constantLiteral writes the value of a constant. A whole one is no double, as it is in a .c file.
func constantLiteral(c *expr.Expr) string { return newFormulaWriter(wholeDialect).literal(c) }

const actionNames = `
/* The name of an action, as the tree has it. */
static inline const char *$action_name(int action)
{
	static const char *const names[] = {
%s	};

	return names[action + 1];
}
`

func (h *header) writeActions() {
	h.print("\nenum {\n\t$ACTION_RANDOM = -1, /* any action that the state offers, each with the same chance */\n")
	names := []string{cString(tree.Random)}
	for i, name := range h.actions.names {
		fmt.Fprintf(&h.out, "\t%s = %d,\n", h.actions.members[i], i)
		names = append(names, cString(name))
	}
	fmt.Fprintf(&h.out, "\t$ACTION_COUNT = %d\n};\n", len(h.actions.names))
	if fmt.Fprintf(&h.out, actionNames, rows(names, "\t\t")); h.sets == nil {
		return
	}
	starts, members := []float64{0}, []string(nil)
	for _, set := range h.sets.sets {
		for _, action := range set {
			members = append(members, strconv.Itoa(h.actionNumber(action)))
		}
		starts = append(starts, float64(len(members)))
	}
	h.print("\n/* The leaves have sets of actions. Set i has the members from $set_starts[i] up to $set_starts[i + " +
		"1]. */\n")
	fmt.Fprintf(&h.out, "typedef %s $member;\n", wholeType(0, float64(len(h.actions.names))))
	h.print("static const $member $set_members[] = {\n" + rows(members, "\t") + "};\n" + wholeArray("$set_starts", starts))
}

// actionNumber returns the value of an action's member of the enum.
func (h *header) actionNumber(name string) int {
	return slices.Index(h.actions.members, h.actions.name(name))
}

// rowWidth is the length after which a list goes on in the next line.
const rowWidth = 100

// rows writes the items of an initializer.
func rows(items []string, indent string) string {
	var text strings.Builder
	for len(items) > 0 {
		n, width := 1, len(items[0])
		for ; n < len(items) && width+len(items[n]) < rowWidth; n++ {
			width += len(items[n]) + len(", ")
		}
		text.WriteString(indent + strings.Join(items[:n], ", ") + ",\n")
		items = items[n:]
	}
	return text.String()
}

func wholeArray(name string, numbers []float64) string {
	return array(name, wholeType(slices.Min(numbers), slices.Max(numbers)), numbers)
}

func array(name string, t cType, numbers []float64) string {
	items := make([]string, len(numbers))
	for i, x := range numbers {
		items[i] = t.literal(x)
	}
	return fmt.Sprintf("static const %s %s[] = {\n%s};\n", t, name, rows(items, "\t"))
}

// nameInC matches the names that the code for a .c file declares.
var nameInC = regexp.MustCompile(`\b(ACTION_(RANDOM|COUNT)|action_labels|action_ranks|own_fallback|is_choice|selects|` +
	`draw_choice|decide|classify_available|classify_set)\b`)

// asHeader fits the fallback of a .c file to a header, which has other names and may not divide.
var asHeader = strings.NewReplacer(
	"\nint $classify_available", "\nstatic inline int $decide_available", "static int", "static inline int",
	"$classify_set", "$decide_set", "const float x[]", "const $state *x", "unsigned long", "uint32_t",
	"draw %= count", "draw = $rest(draw, count)", "const int *actions", "const $member *actions",
	"available[action] != 0;\n\tif", "available[action] ? 1u : 0u;\n\tif",
)

const restHelper = `
/* draw % count. A small processor has no division, and a compiler would call a library for it. */
static inline uint32_t $rest(uint32_t draw, uint32_t count)
{
	uint32_t rest = 0;
	int bit;

	for (bit = 0; bit < 32; bit++, draw <<= 1) {
		rest = rest << 1 | draw >> 31;
		if (rest >= count)
			rest -= count;
	}
	return rest;
}
`

const fallbackNote = `
/* The fallback: where $decide returns $ACTION_RANDOM, or an action that the state does not offer, the
 * tree's value assumes a uniform choice among what the state does offer. $decide_available makes that choice.
 * A tree made with --strict never needs it in a state that offers more than one choice. */
`

func (h *header) writeFallback() {
	h.print(restHelper + fallbackNote + asHeader.Replace(nameInC.ReplaceAllString(h.fallback(), "$$$0")))
}

const outputFunctions = `
#define $OUTPUT_COUNT %d
typedef %s $output;

/* The $OUTPUT_COUNT numbers of an action. */
static inline const $output *$outputs(int action)
{
	static const $output outputs[][$OUTPUT_COUNT] = {
%s	};

	return outputs[action];
}

/* The numbers of the action that $decide returns. */
static inline const $output *$decide_outputs(const $state *s)
{
	return $outputs($decide(s));
}
`

// writeOutputs gives the numbers of the actions, if they have any.
func (h *header) writeOutputs() {
	if h.outputCount == 0 || outputCount(h.actions.names) != h.outputCount {
		return
	}
	var all []float64
	for _, name := range h.actions.names {
		all = append(all, tabular.ParseAction(name).Outputs...)
	}
	t := cFloat
	if areWhole(all) {
		t = wholeType(slices.Min(all), slices.Max(all))
	}
	var vectors []string
	for vector := range slices.Chunk(all, h.outputCount) {
		vectors = append(vectors, "{"+strings.Join(mapped(vector, t.literal), ", ")+"}")
	}
	fmt.Fprintf(&h.out, outputFunctions, h.outputCount, t, rows(vectors, "\t\t"))
}

func areWhole(numbers []float64) bool {
	return !slices.ContainsFunc(numbers, func(x float64) bool { return x != math.Trunc(x) || math.Abs(x) > mostWhole })
}

func mapped[From, To any](items []From, change func(From) To) []To {
	changed := make([]To, len(items))
	for i, item := range items {
		changed[i] = change(item)
	}
	return changed
}
