package orders_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"dtshrink/internal/certify/allowed"
	"dtshrink/internal/certify/reach"
	. "dtshrink/internal/mdptest"
	"dtshrink/internal/model/tabular"
	"dtshrink/internal/shrink/orders"
	"dtshrink/internal/shrink/partition"
)

// BenchmarkRound times one drawing of ranks with its sweep, on the lift with 34,000 and with 376,000 cells.
func BenchmarkRound(b *testing.B) {
	for _, fineness := range []int{3, 10} {
		lift := Lift(fineness)
		handle := (*allowed.Handle)(lift.Table(b, lift.Won()))
		g := handle.Game()
		arena := Must(orders.New(b.Context(), g, g.Limits(reach.Budget{Extra: 0.1, IsShare: true})))(b)
		for _, c := range g.Grid.Columns {
			arena.Points.Low = append(arena.Points.Low, tabular.Gather(c.Bins, arena.Cells))
		}
		b.Run(fmt.Sprintf("%d cells, %d transitions", g.Cells, len(g.Pre)), func(b *testing.B) {
			ctx, cancel := context.WithCancel(b.Context())
			defer cancel()
			b.ReportAllocs()
			rounds := 0
			redraw := func(t *partition.Tree, rng *rand.Rand) partition.Problem {
				if rounds++; rounds == 1 {
					b.ResetTimer()
				} else if rounds > b.N {
					cancel()
				}
				return arena.Problem(arena.Draw(t, rng))
			}
			o := partition.Options{Jobs: 1, Redraw: redraw, Deadline: time.Now().Add(time.Hour)}
			if _, err := partition.Solve(ctx, arena.Problem(arena.Fastest()), o); ctx.Err() == nil {
				b.Fatalf("the search ended early: %v", err)
			}
		})
	}
}
