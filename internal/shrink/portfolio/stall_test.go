package portfolio

import "testing"

// waited returns the work after which a search with one improvement counts as stalled.
func waited(s Stall, progress, agreeing int) (work int) {
	s.Progressed(progress)
	for !s.Stalled(progress+work, agreeing) {
		work += 1 << 20
	}
	return work
}

func TestStallGoesByTheEvidence(t *testing.T) {
	const progress = 1 << 30
	s := NewStall(Round(1e6), 1e5, 1e6)
	alone, agreed := waited(s, progress, 1), waited(s, progress, 3)
	if alone < 3*progress || alone > 6*progress || agreed > alone/2 {
		t.Errorf("waited %d for one restart and %d for three, after %d", alone, agreed, progress)
	}
	if late := waited(s, 4*progress, 1); late > alone {
		t.Errorf("waited %d after a late gain, and %d after an early one", late, alone)
	}
	nearlyProved := s
	nearlyProved.Gap = func() float64 { return 0.1 }
	if brief := waited(nearlyProved, progress, 1); brief > alone/5 {
		t.Errorf("waited %d for a tenth of the leaves, and %d for all", brief, alone)
	}
	quickToBuild := NewStall(Round(1e4), 1e3, 1e4)
	if early := waited(quickToBuild, 0, 50); early < briefWork*9/10 {
		t.Errorf("waited only %d after a first tree", early)
	}
	if alone, agreed := waited(nearlyProved, 0, 1), waited(nearlyProved, 0, 2); alone < briefWork || agreed > alone/2 {
		t.Errorf("after a long build, waited %d for one restart and %d for two", alone, agreed)
	}
	if tiny := waited(NewStall(Round(10), 3, 10), 0, 1); tiny > briefWork/10 {
		t.Errorf("waited %d on a tiny model", tiny)
	}
}
