package mdptest

// Reached lists the states that a policy reaches.
func (m *MDP) Reached(p Policy) (states []int) {
	_, _, reaches := m.chain(p)
	for i := range m.States {
		if reaches[m.Start][i] {
			states = append(states, i)
		}
	}
	return states
}

// Step returns the probability that a policy goes from one state to another.
func (m *MDP) Step(p Policy, from, to int) float64 {
	step, _, _ := m.chain(p)
	return step.At(from, to)
}

// LikeliestFailure tries every run that repeats no state. It returns the highest probability of one that ends with the
// worse outcome, or enters states that it never leaves where that is the worse outcome.
func (m *MDP) LikeliestFailure(p Policy) float64 {
	step, _, reaches := m.chain(p)
	fails := func(i int) bool {
		s, isTrapped := m.States[i], true
		for j := range m.States {
			isTrapped = isTrapped && (!reaches[i][j] || reaches[j][i])
		}
		switch m.Path {
		case "C", "D":
			return false
		case "R", "T":
			return isTrapped && !m.Ends(s) && !m.Maximize
		}
		satisfies := s.Goal && m.Path != "G" || !m.Ends(s) && (m.Path == "G" || m.Path == "W")
		return isTrapped && satisfies != m.Maximize
	}
	var best func(i int, visited uint) float64
	best = func(i int, visited uint) (most float64) {
		if fails(i) {
			return 1
		}
		for j := range m.States {
			if step.At(i, j) > 0 && visited>>j&1 == 0 {
				most = max(most, step.At(i, j)*best(j, visited|1<<j))
			}
		}
		return most
	}
	return best(m.Start, 1<<m.Start)
}
