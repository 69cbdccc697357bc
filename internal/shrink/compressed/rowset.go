package compressed

import (
	"math"

	"dtshrink/internal/model/sparse"
)

// rowSet keeps the choices of one state distinct. It compares a new row directly with the first comparedRows choices,
// and finds the others by a hash.
type rowSet struct{ byHash map[uint64][]int32 }

const comparedRows = 32

func (s *rowSet) reset() { s.byHash = nil }

// add adds a row to m, unless a choice from first on has it, and returns the choice.
func (s *rowSet) add(m *sparse.MDP, first int32, row *sparse.Row) int32 {
	end := int32(m.Choices())
	for c := first; c < min(end, first+comparedRows); c++ {
		if row.Equals(m, c) {
			return c
		}
	}
	if end >= first+comparedRows {
		hash := scramble(math.Float64bits(row.Reward + 0))
		for i, t := range row.To {
			hash = scramble(hash ^ math.Float64bits(row.Prob[i]) + uint64(t))
		}
		for _, c := range s.byHash[hash] {
			if row.Equals(m, c) {
				return c
			}
		}
		if s.byHash == nil {
			s.byHash = map[uint64][]int32{}
		}
		s.byHash[hash] = append(s.byHash[hash], end)
	}
	m.AddChoice(row)
	return end
}
