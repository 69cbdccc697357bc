package mdp_test

import (
	"context"
	"errors"
	"testing"

	. "dtshrink/internal/mdptest"
	"dtshrink/mdp"
)

// countdown is a context that ends after it was asked a number of times.
type countdown struct {
	context.Context //nolint:containedctx // a context wraps its parent
	left            int
}

func (c *countdown) Err() error {
	if c.left--; c.left < 0 {
		return context.Canceled
	}
	return nil
}

// Wherever loading is interrupted, it must say so, and must not return what it had read until then.
func TestLoadingStopsAtAnyPoint(t *testing.T) {
	const source = `mdp formula f = x+1; module m x : [0..3]; [] x<3 -> (x'=f); endmodule
		label "done" = x=3; rewards "cost" true : 1; endrewards init x<2 endinit`
	for name, files := range map[string][]string{
		"PRISM": {"m", source},
		"JANI":  {"m", twoWaysJANI},
		"DRN":   {"m", twoWaysDRN},
		"explicit": {"m.tra", twoWaysTra, "m.lab", twoWaysLab, "m.sta", twoWaysSta, "m.srew", twoWaysSrew,
			"m.trew", twoWaysTrew},
	} {
		path := Write(t, files...)
		o := mdp.Options{Property: "filter(max, " + leastCost + `, "init")`, Tests: []string{"formulas"}}
		for looks := 0; ; looks++ {
			ctx := &countdown{t.Context(), looks}
			_, err := mdp.Load(ctx, path, o)
			if ctx.left >= 0 {
				Must(0, err)(t)
				break
			}
			if !errors.Is(err, context.Canceled) {
				t.Fatalf("%s, interrupted after %d looks at the context: got the error %v", name, looks, err)
			}
		}
	}
}
