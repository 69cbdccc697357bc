package model

import (
	"fmt"
	"strings"
)

// RefuseType returns an error if a word names a type of model that is out of scope.
func RefuseType(word string) error {
	var kind, remedy string
	switch strings.ToLower(word) {
	case "dtmc", "probabilistic":
		kind, remedy = "a Markov chain (dtmc)",
			"give the MDP that it came from, or to value the chain give it as PRISM or DRN"
	case "ctmc", "stochastic", "ctmdp", "ma", "markov automaton":
		kind, remedy = "a continuous-time model ("+word+")", "discretize time and give the MDP"
	case "smg", "csg", "stpg", "tsg", "game", "s2pg", "player":
		kind, remedy = "a game ("+word+")", "fix the other players' strategies and give the MDP that is left"
	case "pomdp", "popta", "ipomdp":
		kind, remedy = "partially observable (POMDP)", "give it as an mdp if the controller may see every variable"
	case "pta", "ta", "sta", "pha", "sha", "ha":
		kind, remedy = "a timed or hybrid automaton ("+word+")", "give the MDP of its digital-clocks semantics"
	case "lts":
		kind, remedy = "a transition system (lts)", "declare it as an mdp"
	case "imdp", "idtmc":
		kind, remedy = "an interval model ("+word+")", "fix its probabilities and give the MDP"
	default:
		return nil
	}
	return fmt.Errorf("the model is %s, but only MDPs are supported; %s", kind, remedy)
}
