package codegen_test

import (
	"bytes"
	"compress/gzip"
	"flag"
	"fmt"
	"math"
	"os"
	"regexp"
	"testing"
	"time"

	"dtshrink/dtio"
	. "dtshrink/internal/mdptest"
	"dtshrink/internal/source"
	"dtshrink/reduce"
	"dtshrink/table"
)

var update = flag.Bool("update", false, "write the files of the lift in the examples")

func TestTheExampleOfTheLiftIsThatOfItsEquation(t *testing.T) {
	g := Lift(1)
	controller, transitions, target := g.Texts(g.Won())
	for name, want := range map[string]string{"lift.scs": controller, "tf.scs.gz": transitions, "target.scs": target} {
		path, content := Root("examples/lift/"+name), bytes.NewBufferString(want)
		if *update && source.Unpacked(name) != name {
			content.Reset()
			z := Must(gzip.NewWriterLevel(content, gzip.BestCompression))(t)
			Must(z.Write([]byte(want)))(t)
			Must(0, z.Close())(t)
		}
		if *update {
			Must(0, os.WriteFile(path, content.Bytes(), 0o666))(t)
		}
		if string(Must(source.ReadFile(t.Context(), path))(t)) != want {
			t.Errorf("%s differs; -update writes it", name)
		}
	}
}

// driveLift starts the lift at a random point of each of some cells, and integrates its equation under the header. The
// disturbance stays at one of its ends for a whole run, or jumps between them. It prints the most steps of any run.
const driveLift = `static const double starts[][2] = {%s};
	unsigned long long random = 1;
	int most = 0;
	#define DRAW() ((double)((random = random * 6364136223846793005u + 1442695040888963407u) >> 48) / 65535)
	for (unsigned run = 0; run < 9 * sizeof starts / sizeof *starts; run++) {
		double h = starts[run / 9][0] + (DRAW() - 0.5) * h_WIDTH_x_0, v = starts[run / 9][1] + (DRAW() - 0.5) * h_WIDTH_x_1;
		int steps = 0;
		for (; steps < 1000 && (fabs(h - %v) > %v || fabs(v) > %[3]v); steps++) {
			const h_state s = {(float)h, (float)v};
			const double u = h_decide_outputs(&s)[0], dt = %v / 50;
			h_cells cell;
			if (!h_cell_of(&s, &cell)) steps = 1000;
			for (int i = 0; i < 50; i++) {
				const double a = u + %v * (run %% 3 == 0 || (run %% 3 == 1 && DRAW() < 0.5) ? 1 : -1);
				h += v * dt + a * dt * dt / 2, v += a * dt;
			}
		}
		most = steps > most ? steps : most;
	}
	printf("%%d", most);`

func TestTheLiftArrivesUnderItsHeaderWithinTheProvedSteps(t *testing.T) {
	t.Parallel()
	rows := Must(table.Read(t.Context(), Root("examples/lift/lift.scs"), table.ReadOptions{
		Transitions: Root("examples/lift/tf.scs.gz"), Target: Root("examples/lift/target.scs")}))(t)
	g, starts := Lift(1), ""
	for _, cell := range g.Won() {
		x := Centre(g.Cells, cell)
		starts += fmt.Sprintf("{%v, %v},\n", x[0], x[1])
	}
	for _, slower := range []float64{0, math.Inf(1)} {
		o := reduce.TableOptions{Budget: reduce.Relative(slower), Timeout: time.Second}
		text := header(t, Must(reduce.Table(t.Context(), rows, nil, o))(t).Tree, dtio.COptions{Table: rows})
		printed, wrong := runHeader(t, "#include <math.h>\n"+text,
			fmt.Sprintf(driveLift, starts, LiftFloor, LiftNear, LiftPeriod, LiftDisturbance))
		var proved, took int
		Must(fmt.Sscan(regexp.MustCompile(`within (\d+) steps`).FindStringSubmatch(text)[1]+" "+printed, &proved, &took))(t)
		if wrong != 0 || took > proved || took < 2 {
			t.Errorf("%v slower: a run takes %d steps, where %d are proved; the self-test finds %d", slower, took, proved, wrong)
		}
	}
}
