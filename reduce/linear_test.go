package reduce_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"dtshrink/check"
	"dtshrink/dtio"
	. "dtshrink/internal/mdptest"
	"dtshrink/internal/model/feature"
	"dtshrink/reduce"
	"dtshrink/synth"
	"dtshrink/table"
	"dtshrink/tree"
)

var linear = []string{"linear"}

// checkPlanted compares a tree with a controller in every cell, with code of the tests' own.
func checkPlanted(t *testing.T, p *Planted, root *tree.Node, o reduce.TableOptions, isCSV bool) {
	t.Helper()
	for cell, places := range p.Allowed {
		want, got := p.Names(cell), Played(root, p.Point(cell))
		if places == nil && (!o.Domain || isCSV && !isOnGridOfCSV(p, cell)) {
			continue
		}
		if o.Goal == reduce.MaxNorm {
			norm := func(name string) int { return int(name[len(name)-1]) }
			most := norm(slices.MaxFunc(want, func(a, b string) int { return norm(a) - norm(b) }))
			want = slices.DeleteFunc(want, func(name string) bool { return norm(name) < most })
		}
		if o.Goal == reduce.KeepSets && !slices.Equal(got, want) ||
			o.Goal != reduce.KeepSets && (len(got) != 1 || !slices.Contains(want, got[0])) {
			t.Fatalf("at %v the tree plays %v, want %v", p.Point(cell), got, want)
		}
	}
}

// isOnGridOfCSV reports whether some listed state has each value of a cell.
func isOnGridOfCSV(p *Planted, cell int) bool {
	for column, number := range p.Numbers(cell) {
		isListed := false
		for other, places := range p.Allowed {
			isListed = isListed || places != nil && p.Numbers(other)[column] == number
		}
		if !isListed {
			return false
		}
	}
	return true
}

func TestAPlantedTreeIsFoundAgain(t *testing.T) {
	const seeds = 40
	sizes := make([]int, seeds)
	t.Run("all", func(t *testing.T) {
		for seed := range seeds {
			t.Run(fmt.Sprint(seed), func(t *testing.T) {
				t.Parallel()
				rng := rand.New(rand.NewPCG(uint64(seed), 1))
				planted := PlantOptions{Columns: 2 + seed%5, Cells: 3000, Tests: 3 + seed%4, Curved: seed%8 == 0}
				p, o := Plant(rng, planted), reduce.TableOptions{Tests: linear, Seed: uint64(seed), Jobs: 1}
				if planted.Curved {
					o.Tests = []string{"quadratic"}
				}
				ctx, cancel := context.WithCancel(t.Context())
				defer cancel()
				o.Progress = func(nodes int) {
					if nodes <= planted.Tests {
						cancel()
					}
				}
				result := Must(reduce.Table(ctx, p.Table(t, false), nil, o))(t)
				checkPlanted(t, p, result.Tree, o, false)
				if sizes[seed] = result.Tree.Size() - planted.Tests; sizes[seed] > 1 || result.LowerBound > planted.Tests {
					t.Errorf("%d nodes, bound %d, for %+v", result.Tree.Size(), result.LowerBound, planted)
				}
			})
		}
	})
	if larger := len(slices.DeleteFunc(sizes, func(more int) bool { return more <= 0 })); larger > seeds/10 {
		t.Errorf("%d of %d trees are larger than the planted one", larger, seeds)
	}
}

// Each kind of test meets each goal, kind of file and the domain. The tree must also survive each format, and be taken
// up again as a checkpoint.
func TestRicherTestsWorkWithEveryOtherOption(t *testing.T) {
	kinds := [][]string{nil, {"equal"}, {"difference"}, linear, {"quadratic"}, {"equal", "difference", "linear"}}
	for seed := range 72 {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			rng := rand.New(rand.NewPCG(uint64(seed), 2))
			p := Plant(rng, PlantOptions{Columns: 1 + rng.IntN(3), Cells: 300, Tests: 5, Curved: rng.IntN(2) == 0, Sets: true,
				Holes: true})
			o := reduce.TableOptions{Tests: kinds[seed%6], Domain: seed/6%2 == 0, Jobs: 1,
				Goal: []reduce.Goal{reduce.KeepSets, reduce.Determinize, reduce.MaxNorm}[rng.IntN(3)]}
			isCSV := seed/12%3 > 0
			if seed/12%3 == 2 {
				p.Scatter(rng)
			}
			rows := p.Table(t, isCSV)
			shrunk := func(o reduce.TableOptions) *reduce.TableResult {
				ctx, cancel := context.WithCancel(t.Context())
				defer cancel()
				o.Progress = func(int) { time.AfterFunc(40*time.Millisecond, cancel) }
				o.Checkpoint = func(root *tree.Node) error {
					if checkPlanted(t, p, root, o, isCSV); o.Resume != nil && root.Size() > o.Resume.Size() {
						t.Error("a run that goes on from a tree saves a larger one")
					}
					return nil
				}
				return Must(reduce.Table(ctx, rows, nil, o))(t)
			}
			root := shrunk(o).Tree
			for _, write := range []func(*strings.Builder) error{
				func(w *strings.Builder) error { return dtio.WriteJSON(w, root) },
				func(w *strings.Builder) error { return dtio.WriteText(w, root) },
			} {
				var text strings.Builder
				Must(0, write(&text))(t)
				read := Must(dtio.Read(Write(t, "tree", text.String())))(t).Tree
				if v := Must(check.TableFor(t.Context(), rows, read, o))(t); v.WrongStates > 0 || v.AtCentres {
					t.Fatalf("%v for\n%s", v, &text)
				}
			}
			for _, n := range feature.Nodes(root) {
				if n.Test != nil && !isOfKinds(n.Test, o.Tests) {
					t.Errorf("the tree tests %s", n.Test)
				}
			}
			o.Resume = root
			shrunk(o)
		})
	}
}

func isOfKinds(t *tree.Test, kinds []string) bool {
	c, _ := feature.Normalize(t)
	hasProduct := slices.ContainsFunc(t.Terms, func(term tree.Term) bool { return len(term.Vars) > 1 })
	return t.Kind == tree.AtMost || c.Equal && slices.Contains(kinds, "equal") ||
		c.IsDifference() && slices.Contains(kinds, "difference") || t.Kind == tree.Polynomial &&
		(slices.Contains(kinds, "quadratic") || slices.Contains(kinds, "linear") && !hasProduct)
}

func tableOf(t *testing.T, header string, sizes [3]int, row func(x, y, z int) string) *table.Table {
	t.Helper()
	text := header + "\n"
	for i := range sizes[0] * sizes[1] * sizes[2] {
		text += row(i%sizes[0], i/sizes[0]%sizes[1], i/sizes[0]/sizes[1]) + "\n"
	}
	return Must(table.Read(t.Context(), Write(t, "t.csv", text), table.ReadOptions{}))(t)
}

func TestATestHasTheFewestTermsAndTheSmallestWeights(t *testing.T) {
	for want, c := range map[string]struct {
		kind string
		row  func(x, y, z int) string
	}{
		"a + 5*c <= 40.5": {"linear", func(x, y, z int) string {
			return fmt.Sprintf("%d,%d,%d,%t", x, y, z,
				x+5*z <= 40)
		}},
		"a + 5*c <= 40.5 ": {"quadratic", func(x, y,
			z int) string {
			return fmt.Sprintf("%d,%d,%d,%t", x, y, z, x+5*z > 40)
		}},
		"a - 10*b <= 1.5": {"linear", func(x, y, z int) string {
			return fmt.Sprintf("%d,%v,%d,%t", x, float64(y)/10, z,
				x-y < 2)
		}},
		"a - b <= 0.2": {"difference", func(x, y,
			z int) string {
			return fmt.Sprintf("%d,%v,%d,%t", x, float64(y)/2, z, 2*x <= y)
		}},
		"a*a + b*b <= 100.5": {"quadratic", func(x, y,
			z int) string {
			return fmt.Sprintf("%d,%d,%d,%t", x-9, y-9, z, (x-9)*(x-9)+(y-9)*(y-9) <= 100)
		}},
		"b == 0.7": {"equal", func(x, y, z int) string {
			return fmt.Sprintf("%d,%v,%d,%t", x, float64(y)/10, z,
				y == 7)
		}},
	} {
		rows := tableOf(t, "a,b,c,u", [3]int{20, 20, 12}, c.row)
		result := Must(reduce.Table(t.Context(), rows, nil, reduce.TableOptions{Tests: []string{c.kind}}))(t)
		if result.Status != synth.Optimal || result.Tree.Size() != 1 || result.Tree.Label() != strings.TrimSpace(want) {
			t.Errorf("got %d nodes, %v, with %s, want %s", result.Tree.Size(), result.Status, result.Tree.Label(), want)
		}
	}
}

func TestSumsNeverReadAnIgnoredColumn(t *testing.T) {
	rows := tableOf(t, "a,b,copy,u", [3]int{20, 20, 1}, func(x, y, _ int) string {
		return fmt.Sprintf("%d,%d,%d,%t", x, y, x+2*y, x+2*y < 25)
	})
	o := reduce.TableOptions{Tests: []string{"quadratic", "difference"}, Ignore: []string{"copy"}, Domain: true}
	if _, err := reduce.Table(t.Context(), rows, nil, o); !errors.Is(err, reduce.ErrConflict) {
		t.Errorf("a domain that depends on an ignored column gives %v", err)
	}
	// Two rows deep inside the labels differ only in the ignored column, and the run goes on from a tree with a sum.
	text := "a,b,copy,u\n20,20,1,false\n"
	for i := range 41 * 41 {
		text += fmt.Sprintf("%d,%d,0,%t\n", i%41, i/41, i%41+i/41 < 70)
	}
	again := reduce.TableOptions{Tests: linear, Ignore: o.Ignore,
		Resume: &tree.Node{Test: feature.Difference("a", "b", 0.5),
			Children: []*tree.Node{tree.Leaf("true"), tree.Leaf("false")}}}
	conflicting := Must(table.Read(t.Context(), Write(t, "t.csv", text), table.ReadOptions{}))(t)
	if _, err := reduce.Table(t.Context(), conflicting, nil, again); !errors.Is(err, reduce.ErrConflict) {
		t.Errorf("a conflict inside a label gives %v", err)
	}
	o.Domain = false
	if got := Must(reduce.Table(t.Context(), rows, nil, o))(t).Tree; got.Size() != 1 || got.Label() != "a + 2*b <= 24.5" {
		t.Errorf("got %d nodes, with %s", got.Size(), got.Label())
	}
}

// Values of any size, and more columns than one sum may have, still give a correct tree.
func TestSumsOnOddColumns(t *testing.T) {
	scales := []float64{1e-300, 1e-12, 1, 1e9, 1e300}
	for seed := range 10 {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			rng, columns := rand.New(rand.NewPCG(uint64(seed), 3)), []int{3, 30}[seed%2]
			text := fmt.Sprintf("#PERMISSIVE\n#BEGIN %d 1\n", columns)
			var points [][]float64
			for range 60 {
				var x []float64
				for column := range columns {
					x = append(x, scales[(seed+column)%5]*(float64(seed/5)*1e7+rng.NormFloat64()))
					text += fmt.Sprint(x[column], ",")
				}
				points, text = append(points, x), text+fmt.Sprintln(len(points)%2)
			}
			rows := Must(table.Read(t.Context(), Write(t, "t.csv", text), table.ReadOptions{}))(t)
			o := reduce.TableOptions{Tests: []string{"quadratic", "difference"}, Timeout: 400 * time.Millisecond, Jobs: 1}
			root := Must(reduce.Table(t.Context(), rows, nil, o))(t).Tree
			for i, x := range points {
				if got := Played(root, x); got[0] != fmt.Sprint(i%2) {
					t.Fatalf("row %d gets %v", i, got)
				}
			}
		})
	}
}

func TestSumsAreLearnedReproduciblyOnAnyCores(t *testing.T) {
	rows := Plant(rand.New(rand.NewPCG(4, 4)), PlantOptions{Columns: 3, Cells: 1500, Tests: 8}).Table(t, false)
	one := Must(reduce.Table(t.Context(), rows, nil, reduce.TableOptions{Tests: linear, Jobs: 1}))(t)
	many := Must(reduce.Table(t.Context(), rows, nil, reduce.TableOptions{Tests: linear, Jobs: 5}))(t)
	if !reflect.DeepEqual(one.Tree, many.Tree) {
		t.Errorf("the trees have %d and %d nodes, and differ", one.Tree.Size(), many.Tree.Size())
	}
}

func TestATreeThatSpeaksInOneUnlistedCellFailsTheDomain(t *testing.T) {
	p := Plant(rand.New(rand.NewPCG(5, 5)), PlantOptions{Columns: 2, Cells: 100, Tests: 3, Holes: true})
	rows, o := p.Table(t, false), reduce.TableOptions{Domain: true}
	root := Must(reduce.Table(t.Context(), rows, nil, o))(t).Tree
	for cell, places := range p.Allowed {
		// The other leaf takes a corner of the cell.
		changed, x := tree.Leaf([]string{"0", tree.None}[min(len(places), 1)]), p.Point(cell)
		for column, a := range p.Axes {
			changed = tree.Split(a.Var, x[column]+0.2*a.Width, root, tree.Split(a.Var, x[column]+0.4*a.Width, changed, root))
		}
		if v := Must(check.TableFor(t.Context(), rows, changed, o))(t); v.WrongStates != 1 {
			t.Fatalf("in the cell %d, with %v, the check finds %v", cell, places, v)
		}
	}
}

func TestRicherTestsAndTheDomainInAGame(t *testing.T) {
	for seed := range 300 {
		c := newGameTrial(rand.New(rand.NewPCG(uint64(seed), 6)))
		if len(c.listed) == 0 {
			continue
		}
		slices.Sort(c.listed)
		o := reduce.TableOptions{Budget: c.budget, Domain: seed%2 == 0, Jobs: 1,
			Tests: [][]string{nil, linear, {"quadratic"}, {"equal", "difference"}}[seed/2%4]}
		ctx, cancel := context.WithCancel(t.Context())
		o.Progress = func(int) { time.AfterFunc(3*time.Millisecond, cancel) }
		result, err := reduce.Table(ctx, c.Table(t, c.listed), nil, o)
		cancel()
		narrow := &Game{Post: slices.Clone(c.Post), Target: c.Target}
		for cell := range narrow.Post {
			if o.Domain && !slices.Contains(c.listed, cell) {
				narrow.Post[cell] = nil
			}
		}
		fewest := narrow.Steps(nil)
		if canWin := !slices.ContainsFunc(c.listed, func(cell int) bool { return fewest[cell] > c.limits[cell] }); !canWin {
			if !errors.Is(err, reduce.ErrConflict) {
				t.Errorf("seed %d: no tree wins, but got %v", seed, err)
			}
			continue
		}
		root, policy := Must(result, err)(t).Tree, slices.Repeat([]int{-1}, len(c.Post))
		for cell := range policy {
			got, want := Played(root, Centre(c.Cells, cell))[0], ""
			if slices.Contains(c.Target, cell) {
				want = tree.Target
			} else if !slices.Contains(c.listed, cell) {
				want = tree.None
			}
			if _, err := fmt.Sscan(got, &policy[cell]); o.Domain && (err != nil || want != "") && got != want {
				t.Fatalf("seed %d: cell %d gets %s, want %q", seed, cell, got, want)
			}
		}
		if c.missed(policy) > 0 {
			t.Errorf("seed %d: the tree loses", seed)
		}
	}
}

func TestLinearTestsShrinkAGameFurther(t *testing.T) {
	lift := Lift(1)
	rows, o := lift.Table(t, lift.Won()), reduce.TableOptions{Budget: reduce.Relative(0)}
	plain := Must(reduce.Table(t.Context(), rows, nil, o))(t).Tree.Size()
	o.Tests, o.Budget = linear, reduce.Relative(0.1)
	if got := Must(reduce.Table(t.Context(), rows, nil, o))(t).Tree.Size(); float64(got) > math.Ceil(0.5*float64(plain)) {
		t.Errorf("%d nodes, and %d with bounds alone", got, plain)
	}
}

func BenchmarkLinearTests(b *testing.B) {
	rows := Plant(rand.New(rand.NewPCG(1, 1)), PlantOptions{Columns: 5, Cells: 200_000, Tests: 40}).Table(b, false)
	for b.Loop() {
		b.ReportMetric(float64(Must(reduce.Table(b.Context(), rows, nil, reduce.TableOptions{Tests: linear}))(b).Tree.Size()),
			"nodes")
	}
}
