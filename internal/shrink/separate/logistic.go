package separate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"
)

const (
	newtonSteps = 6    // [4, 16]
	ridge       = 1e-4 // keeps the weights finite where the vectors can be separated [1e-6, 1e-2]
	// farSide is the a·w from which a vector adds nothing to a step.
	farSide = 12
)

// Logistic returns the weights that minimize Σ log(1 + exp(−a·w)) + ridge·|w|²/2, by Newton's method. Unlike Margin, it
// gives a plane also where there is none that has every vector on its positive side.
func Logistic(vectors []float64, length int) []float64 {
	weights, step := make([]float64, length), make([]float64, length)
	hessian := blas64.Symmetric{N: length, Stride: length, Uplo: blas.Lower, Data: make([]float64, length*length)}
	for range newtonSteps {
		clear(hessian.Data)
		for i, x := range weights {
			step[i], hessian.Data[i*length+i] = -ridge*x, ridge
		}
		for a := range slices.Chunk(vectors, length) {
			side := dot(a, weights)
			if side > farSide {
				continue
			}
			miss := 1 / (1 + math.Exp(side))
			addTimes(step, miss, a)
			// A vector far on the wrong side has no curvature, and would let the step run away.
			curvature := miss * (1 - miss)
			if side < -1 {
				curvature = max(curvature, -0.25/side)
			}
			for i, x := range a {
				addTimes(hessian.Data[i*length:][:i+1], curvature*x, a)
			}
		}
		factor, ok := lapack64.Potrf(hessian)
		if !ok {
			break
		}
		lapack64.Potrs(factor, blas64.General{Rows: length, Cols: 1, Stride: 1, Data: step})
		addTimes(weights, 1, step)
	}
	return weights
}
