package anneal

import "dtshrink/internal/shrink/compressed"

// cut remembers how the samples of one region were parted, so that the next move need not look at all of them again.
type cut struct {
	test    compressed.Test
	passing int   // the samples that pass the test; they come first
	yes, no int32 // the cuts of the two sides, or 0
}

// region returns the samples that follow a path. The caller may reorder them, and they are good until the next call.
func (w *sampler) region(path compressed.Path) []sample {
	if len(w.cuts) == 0 {
		w.cuts = append(w.cuts, cut{}) // cuts[0].yes is the cut of all samples
	}
	samples := w.samples
	above, side := int32(0), true
	for _, step := range path {
		at := *w.cuts[above].below(side)
		if at == 0 || w.cuts[at].test != step.Test {
			at = int32(len(w.cuts))
			w.cuts = append(w.cuts, cut{test: step.Test, passing: part(w.m, step.Test, samples)})
			*w.cuts[above].below(side) = at
			w.work += 3 * len(samples)
		}
		if passing := w.cuts[at].passing; step.Yes {
			samples = samples[:passing]
		} else {
			samples = samples[passing:]
		}
		above, side = at, step.Yes
	}
	*w.cuts[above].below(side) = 0
	w.work += 100
	return samples
}

func (c *cut) below(yes bool) *int32 {
	if yes {
		return &c.yes
	}
	return &c.no
}

// part moves the samples that pass a test to the front, and returns their number.
func part(m *compressed.MDP, test compressed.Test, samples []sample) (passing int) {
	for i, s := range samples {
		samples[i], samples[passing] = samples[passing], s
		if test.Holds(m.Bins(s.state)) {
			passing++
		}
	}
	return passing
}
