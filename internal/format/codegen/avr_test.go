package codegen_test

import (
	"bytes"
	"context"
	"fmt"
	"math/rand/v2"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"dtshrink/dtio"
	"dtshrink/internal/certify/bind"
	"dtshrink/internal/certify/problem"
	. "dtshrink/internal/mdptest"
	"dtshrink/tree"
)

// onAVR is a program that says each of a list of numbers on the serial port, and then stops the simulator.
const onAVR = `#define h_SELF_TEST
#include "h.h"
#include <avr/interrupt.h>
#include <avr/pgmspace.h>
#include <avr/sleep.h>
static void put(uint8_t c) { while (!(UCSR0A & (1 << UDRE0))) {} UDR0 = c; }
static void say(int n) { put('<'); put((uint8_t)('a' + n)); put('\n'); }
#define STORED(to, list, i) do { for (uint8_t k = 0; k < sizeof(to); k++) \
	((uint8_t *)&(to))[k] = pgm_read_byte((const uint8_t *)&(list)[i] + k); } while (0)
int main(void) { UCSR0B = 1 << TXEN0; %s cli(); sleep_enable(); sleep_cpu(); return 0; }
`

var saidOnAVR = regexp.MustCompile(`<(.)`)

// runOnAVR runs some statements after a header or a .c file, and returns the small numbers that they say. It returns
// false if the code demands a larger double.
func runOnAVR(t *testing.T, chip, code, main string) (said []int, compiles bool) {
	t.Helper()
	Require(t, "avr-gcc")
	Require(t, "simavr")
	path := Write(t, "main.c", fmt.Sprintf(onAVR, main), "h.h", code)
	flags := append([]string{"-std=c99", "-Os", "-mmcu=" + chip, "-o", path + ".elf", path, "-lm"}, strictFlags...)
	if out, err := exec.CommandContext(t.Context(), "avr-gcc", flags...).CombinedOutput(); err != nil {
		if !bytes.Contains(out, []byte(`#error "This tree needs a double of 64 bits`)) {
			t.Fatalf("%v: %.3000s", err, out)
		}
		return nil, false
	}
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute) // a program that crashes does not stop
	defer cancel()
	out := Must(exec.CommandContext(ctx, "simavr", "-m", chip, path+".elf").CombinedOutput())(t)
	for _, match := range saidOnAVR.FindAllSubmatch(out, -1) {
		said = append(said, int(match[1][0])-'a')
	}
	return said, true
}

// playOnAVR asks a header at some states, and fails unless it gives the actions and passes its self-test.
func playOnAVR(t *testing.T, chip, text string, states, actions []string) (compiles bool) {
	t.Helper()
	said, compiles := runOnAVR(t, chip, text, fmt.Sprintf(`static const h_state all[] PROGMEM = {%s};
		for (int i = 0; i < %d; i++) { h_state s; STORED(s, all, i); say(h_decide(&s)); }
		say(h_self_test() != 0);`, strings.Join(states, ",\n"), len(states)))
	if !compiles {
		return false
	}
	list, _, _ := strings.Cut(text[strings.Index(text, `"__random__"`):], "};")
	names := regexp.MustCompile(`"([^"]*)"`).FindAllStringSubmatch(list, -1)
	if len(said) != len(states)+1 || said[len(states)] != 0 {
		t.Fatalf("for %d states and the self-test, the %s says %v", len(states), chip, said)
	}
	for i, state := range states {
		if got := names[said[i]+1][1]; got != actions[i] {
			t.Fatalf("in the state %s, the %s plays %s, want %s", state, chip, got, actions[i])
		}
	}
	return true
}

func TestAnAVRPlaysTheTreeOfATable(t *testing.T) {
	for seed := range 36 {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			rng := rand.New(rand.NewPCG(uint64(seed), 7))
			c, chip := &trial{kind: seed % treeAlone, tests: pick(rng, []int{5, 25, 90})}, "atmega328p"
			// The last trials may need doubles. Their headers must be right, or not compile.
			if c.fitsFloats = seed < 24; !c.fitsFloats {
				c.isRich, c.tests = seed%8 < 4, 5
			} else if seed%3 == 0 {
				chip, c.tests = "atmega2560", 2000
			}
			c.draw(t, rng)
			text := header(t, c.root, c.options())
			var states, actions []string
			for range 300 {
				own, initializer := passed(pick(rng, c.points), fieldTypes(text))
				states, actions = append(states, initializer), append(actions, c.play(own).Actions[0])
			}
			if !playOnAVR(t, chip, text, states, actions) && c.fitsFloats {
				t.Error("the header demands a double")
			}
		})
	}
}

// The tables of this tree are larger than the RAM of an ATmega328P. On the other chip, they lie beyond the first 64 KiB
// of the flash, which is all that a pointer can reach.
func TestAnAVRKeepsALargeTreeInItsFlash(t *testing.T) {
	var grow func(low, high int) *tree.Node
	grow = func(low, high int) *tree.Node {
		if low == high {
			return tree.Leaf(fmt.Sprint("a", (low+1000)%7), "other")
		}
		middle := (low + high) >> 1
		return tree.Split("x", float64(middle), grow(low, middle), grow(middle+1, high))
	}
	rows := Must(read(t, "x,u\n-700,a0\n700,a1\n0,a2\n1,a3\n2,a4\n3,a5\n4,a6\n5,other\n"))(t)
	text := header(t, grow(-700, 700), dtio.COptions{Table: rows})
	const padding = `__asm__(".section .progmem.gcc_first,\"a\"\n.skip 70000\n.text");`
	for chip, before := range map[string]string{"atmega328p": "", "atmega2560": padding} {
		said, _ := runOnAVR(t, chip, before+"\n"+text, `int wrong = 0;
			for (int x = -700; x <= 700; x++) { h_state s = {x}; wrong |= h_decide(&s) != (x + 1000) % 7; }
			say(wrong); say(h_self_test() != 0);`)
		if !slices.Equal(said, []int{0, 0}) {
			t.Errorf("the %s says %v", chip, said)
		}
	}
}

func TestAnAVRWorksOutSumsOrRefusesThem(t *testing.T) {
	sum := func(a, b, bound float64) *tree.Node {
		terms := []tree.Term{{Coefficient: a, Vars: []string{"x"}}, {Coefficient: b, Vars: []string{"x", "y"}}}
		return split(&tree.Test{Kind: tree.Polynomial, Terms: terms, Bound: bound}, tree.Leaf("a"), tree.Leaf("b"))
	}
	rows := Must(read(t, "x,y,u\n0,0,a\n5,9,b\n"))(t)
	o, states := dtio.COptions{Table: rows}, []string{"{255, 255}", "{200, 1}", "{201, 1}"}
	if !playOnAVR(t, "atmega328p", header(t, sum(300, 2, 60400), o), states, []string{"b", "a", "b"}) {
		t.Error("a sum of whole numbers demands a double")
	}
	if playOnAVR(t, "atmega328p", header(t, sum(0.1, 2, 420), o), states, nil) {
		t.Error("a sum of real numbers compiles")
	}
	// The floats of a .c file serve for the small whole numbers of a table, and for no others.
	for _, c := range []struct {
		root *tree.Node
		o    dtio.COptions
		want []int
	}{{sum(3, 2, 104), o, []int{1}}, {sum(3e6, 2, 104), o, nil}, {sum(3, 2, 104), dtio.COptions{}, nil}} {
		var text strings.Builder
		Must(0, dtio.WriteC(&text, c.root, c.o))(t)
		said, _ := runOnAVR(t, "atmega328p", text.String(), "const float x[] = {5, 9}; say((int)classify(x));")
		if !slices.Equal(said, c.want) {
			t.Errorf("for %s, the .c file says %v, want %v", c.root.Test, said, c.want)
		}
	}
}

func TestAnAVRPlaysTheTreeOfAModel(t *testing.T) {
	for seed, c := range []struct{ big, depth int }{{300, 3}, {300, 6}, {2_000_000, 5}, {3, 9}} {
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			t.Parallel()
			m, formulas := wholeModel(t, c.big)
			root := Bind(t, m, RandomTreeOf(rand.New(rand.NewPCG(uint64(seed), 8)), m, c.depth, formulas)).Named()
			p, policy := (*problem.Handle)(m).List().Main(), (*bind.Handle)(Bind(t, m, root)).Policy()
			var states, actions []string
			for s := range int32(p.States()) {
				values := make([]int32, len(p.Vars))
				p.Unpack(p.State(s), values)
				states = append(states, "{"+strings.Join(strings.Fields(strings.Trim(fmt.Sprint(values), "[]")), ", ")+"}")
				actions = append(actions, policy.End(s).Actions[0])
			}
			if !playOnAVR(t, "atmega328p", header(t, root, dtio.COptions{Model: m}), states, actions) {
				t.Error("formulas over whole numbers need a double")
			}
		})
	}
}

func TestAnAVRMultipliesTheNumbersOfAFormulaInFull(t *testing.T) {
	m := Load(t, `mdp formula area = (x=0 ? 300 : 2) * (x=0 ? 300 : 2); module m x : [0..1];
		[a] true -> true; [b] true -> true; endmodule`, "Pmax=? [F false]")
	text := header(t, either("area", 80000, "a", "b"), dtio.COptions{Model: m})
	if !playOnAVR(t, "atmega328p", text, []string{"{0}", "{1}"}, []string{"b", "a"}) {
		t.Error("the header does not compile")
	}
}

func TestAnAVRRefusesMoreActionsThanItsIntCanNumber(t *testing.T) {
	Require(t, "avr-gcc")
	var leaves func(first, count int) *tree.Node
	leaves = func(first, count int) *tree.Node {
		if count == 1 {
			return tree.Leaf(fmt.Sprint("a", first))
		}
		return tree.Split("x", float64(first+count/2), leaves(first, count/2), leaves(first+count/2, count-count/2))
	}
	var code strings.Builder
	Must(0, dtio.WriteC(&code, leaves(0, 1<<15), dtio.COptions{}))(t)
	out, err := exec.CommandContext(t.Context(), "avr-gcc", "-std=c99", "-fsyntax-only", "-fmax-errors=1",
		Write(t, "many.c", code.String())).CombinedOutput()
	if err == nil || !bytes.Contains(out, []byte("int_is_wide_enough")) {
		t.Errorf("got %v: %.500s", err, out)
	}
}
