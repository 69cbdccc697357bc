package bind

import "context"

// Runs says, by state of the model, where a policy leads.
type Runs struct {
	Reached  []bool
	AtRandom []bool    // the state is reached, and the policy needs a random number there
	Visits   []float64 // expected in one run
}

// Runs follows the runs of a policy. Every diagram and the map of a report need that, so it is done once.
func (p *Policy) Runs(ctx context.Context) (*Runs, error) {
	p.counting.Lock()
	defer p.counting.Unlock()
	if p.runs != nil {
		return p.runs, nil
	}
	chain, err := p.Model.Induce(ctx, p.Choose)
	if err != nil {
		return nil, err
	}
	visits, err := chain.Visits(ctx)
	if err != nil {
		return nil, err
	}
	n := p.Model.States()
	p.runs = &Runs{Reached: make([]bool, n), AtRandom: make([]bool, n), Visits: make([]float64, n)}
	for i, s := range chain.Origin {
		p.runs.Reached[s], p.runs.AtRandom[s], p.runs.Visits[s] = true, chain.AtRandom[i], visits[i]
	}
	return p.runs, nil
}
