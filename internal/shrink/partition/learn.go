package partition

import (
	"math"
	"slices"

	"dtshrink/internal/shrink/separate"
)

const (
	mostInherited = 3 // directions of the planes above a node [0, 8]
	// The first tree gets regressions at each node [2, 8]. The repair of a move gets one.
	regressions  = 4
	rowsPerEntry = 40 // of each class, for each entry of the vectors in a regression [12, 100]
	nearTries    = 32 // rows that are drawn in search of a neighbouring class [8, 64]
)

// learnPlanes returns planes that may part some rows well. Some may be nil.
func (w *worker) learnPlanes(rows, classes []int32, most int32) (planes []*Plane) {
	for i := len(w.above) - 1; i >= 0 && len(planes) < mostInherited; i-- {
		if w.above[i] != nil {
			planes = append(planes, w.above[i])
		}
	}
	tries := regressions
	if most < unlimited/2 {
		tries = 1
	}
	for range min(tries, len(classes)*(len(classes)-1)/2) {
		planes = append(planes, w.regress(rows, classes))
	}
	return planes
}

// classify gives each row the most frequent of its labels as its class, and lists the classes.
func (w *worker) classify(rows []int32) []int32 {
	w.work += len(rows)
	if w.classOf, w.classes = w.classOf[:0], w.classes[:0]; w.Outputs > 0 {
		return w.classifyBoxes(rows)
	}
	for _, row := range rows {
		for _, label := range w.Sets[w.Set[row]] {
			w.counts[label]++
		}
	}
	for _, row := range rows {
		labels := w.Sets[w.Set[row]]
		class := labels[0]
		for _, label := range labels[1:] {
			if w.counts[label] > w.counts[class] {
				class = label
			}
		}
		w.classOf = append(w.classOf, class)
	}
	clearCounts(w, rows)
	for _, class := range w.classOf {
		if w.counts[class] == 0 {
			w.counts[class], w.classes = 1, append(w.classes, class)
		}
	}
	for _, class := range w.classes {
		w.counts[class] = 0
	}
	return w.classes
}

// peel returns a plane that has a class on its yes-side and the others on its no-side, or nil. A row may be on the
// side of any class that it allows.
func (w *worker) peel(rows []int32, class int32) *Plane {
	d := w.newDivision(nil, nil, rows)
	for i, row := range rows {
		d.known[i] = yesIsWrong | noIsWrong
		for _, label := range w.Sets[w.Set[row]] {
			if label == class {
				d.known[i] |= yesIsRight
			} else if w.hasOneLabelEach || slices.Contains(w.classes, label) {
				d.known[i] |= noIsRight
			}
		}
	}
	w.work += len(rows)
	if w.chooseTerms(w.Degree, nil); !w.divide(&d, nil, false) {
		return nil
	}
	plane := w.finestPlane(w.margin.Weights)
	if plane == nil {
		return nil
	}
	if yes, no := w.reaches(Cut{Plane: plane}, rows); !yes || !no {
		return nil
	}
	return plane
}

// regress returns the plane of a logistic regression of two classes that lie near each other, or nil. Such a plane
// follows a true border. One that parts all classes into two groups gains more entropy, and gives a larger tree.
func (w *worker) regress(rows, classes []int32) *Plane {
	at := w.rng.IntN(len(rows))
	first, second, nearest := w.classOf[at], w.classOf[at], math.Inf(1)
	for range nearTries {
		i, distance := w.rng.IntN(len(rows)), 0.0
		for column, x := range w.point(rows[i]) {
			distance += math.Abs(x - w.point(rows[at])[column])
		}
		if w.classOf[i] != first && distance < nearest {
			second, nearest = w.classOf[i], distance
		}
	}
	for second == first {
		second = classes[w.rng.IntN(len(classes))]
	}
	w.chooseTerms(w.Degree, nil)
	length := w.frameAround(rows)
	w.vectors = w.vectors[:0]
	for _, class := range [2]int32{first, second} {
		members := 0
		for _, own := range w.classOf {
			if own == class {
				members++
			}
		}
		for i, own := range w.classOf {
			if own == class && w.rng.IntN(members) < rowsPerEntry*length {
				w.vectors = append(w.vectors, w.frame.vectorOf(w.point(rows[i]), class == first)...)
			}
		}
	}
	w.work += len(rows) + len(w.vectors)*length
	return w.finestPlane(separate.Logistic(w.vectors, length))
}
