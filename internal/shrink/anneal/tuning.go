package anneal

// The tuning numbers of the search. One set serves all models. Losses and prices are in units of Goal.Scale.

// Ties and rounding.
const (
	tiedSums     = 1e-7  // relative; sums of float32 regrets are no better
	cancellation = 1e-12 // of the terms of a sum: what is left where they cancel
	emptySide    = 1e-13 // of the weight of a node: a side with less has no sample
	tiedChoices  = 1e-13 // relative; a smaller regret is rounding
	tiedValues   = 1e-10 // relative; of two such trees the smaller is the better
	mostRegret   = 1e18  // times mostVisits, it stays within a float32
	mostVisits   = 1e9
)

// Growing and polishing.
const (
	fairShare    = 0.25 // of the weight, on each side of an even split
	slowPolish   = 64   // nodes, from which a polish looks whether it was cancelled
	smallForLeaf = 2    // nodes below a test, up to which one leaf is tried in their place
	denseBins    = 8    // with one in so many bins in use, a scan beats sorting
)

// Moves.
const (
	polishPasses  = 3  // after a move; most trees settle in two
	testDraws     = 20 // for a test that parts two samples
	graftSpare    = 4  // nodes that a graft may have beyond twice those it replaces
	graftDescends = 4  // one time in so many, it takes less than it may
	blindSwaps    = 4  // one blind step in so many only swaps two children
)

// Features beside the variables.
const (
	drawnFeatures = 12 // for each step, or as many as there are variables
	// A worker's first line, and then one in narrowLines, has its first stage without them. The others
	// have them from the start, since a staircase of bounds is seldom given up for one diagonal.
	narrowLines = 2
)

// Evaluation.
const (
	neverInScales = 4    // an infinite value stands in as so many times the largest finite one
	trapPenalty   = 2    // the loss for any chance of an infinite value, however small
	roughResidual = 3e-6 // enough to rank trees
	finerForValue = 1000 // where the scale is the whole range of values, and not a budget
	nearThreshold = 0.01 // within this, a value gets its last digits
	// A tree is first followed for reachGrowth times the states of the current one, and spareReach more.
	reachGrowth = 2
	spareReach  = 3000
	reachRetry  = 4       // the factor for each further attempt
	largeShare  = 16      // those attempts get one part in so many of the work
	freeReach   = 1000    // states that cost too little time to count against a tree
	mostSeen    = 1 << 16 // trees whose rating is kept
)

// Sampling.
const (
	fading         = 0.85 // what is left of the visits of earlier trees after each step
	forgetBelow    = 1e-4 // of a node's price: a state that matters less is dropped
	forgetCrowd    = 100  // states, for each of which that bar is lowered again
	horizon        = 2    // times the states that the current tree reaches, which get its values too
	spareGuide     = 2000 // and so many more
	rejectedVisits = 4    // times the current tree's most, so that one loop does not drown all else
	trapSharers    = 4    // states that share the blame for a loop
	thinBelow      = 0.01 // of a node's price: a state that matters less is sampled by chance
	samplesPerNode = 300
	spareNodes     = 10  // count for that in even the smallest tree
	strictSamples  = 4   // times as many, since one state that is overlooked spoils a strict tree
	criticalBoost  = 100 // times as likely, for a state in which a rejected tree erred
	thinningPasses = 8   // to bring the samples down to that
	thinningSlack  = 1.2 // is near enough
	fallbackNodes  = 20  // what a forbidden fallback costs
	leastWeight    = 1e-12
)

// shares says how much each kind of visits counts in the samples.
type shares struct{ own, rejected, earlier float32 }

var (
	// A proposal draws how well it remembers: little lets it shrink a tree, and much keeps it from old mistakes.
	proposalMemories = []float32{1e-4, 0.01, 0.1, 0.5}
	repairShares     = shares{own: 0.3, rejected: 1, earlier: 0.1}
	refitShares      = shares{own: 1, rejected: 1, earlier: 0.3}
)

// Annealing.
const (
	blindShare    = 3    // blind steps get blindShare/(blindShare+nodes) of the work
	batchGrowth   = 1.3  // after an accepted tree
	batchDecay    = 0.8  // after a rejected one
	nodesPerMove  = 4    // in the largest batch
	largeBatch    = 4    // from which moves that gain nothing are taken for free
	freeMove      = 1e-3 // of a node's price: a move that gains less gains nothing
	triesPerMove  = 10
	leafPicks     = 4 // one leaf in so many is worth a move
	cheapSubtree  = 8 // nodes; a larger subtree is picked less often, as it costs more
	rejectionCost = 3 // moves of patience
	strayRepairs  = 4 // for a tree that only lacks being strict
)

// The schedule of a search for the smallest tree.
const (
	spareMoves    = 5   // nodes that count for patience in even the smallest tree
	episodeLength = 8   // moves a node, times Luby's term
	meanHeat      = 0.4 // the temperature, in prices of a node
	heatSpread    = 0.5 // of its logarithm
	firstPrice    = 1.5 // of all nodes together
	leastPrice    = 0.1 // of all nodes together
	mostPrice     = 2   // of one node; above it the tree would collapse
	priceStep     = 0.1 // in its logarithm, over the root of the nodes
	streakBoost   = 0.08
	mostBoost     = 8
	progressShare = 32 // a tree must shrink by one part in so many to renew patience
	mostSwelling  = 2  // times its smallest tree: the nodes that count for an episode's patience
	// Lines from the given tree pay as many nodes as they have for twice the reach, and the other independent
	// lines a share of that, each up to a limit. The smallest trees often visit few states, but not always.
	strongReachNodes = 30
	mildShare        = 1.0 / 3
	mildReachNodes   = 9
)

// The schedule of a search for the highest value.
const (
	valueLength   = 6    // moves a node, times Luby's term
	valueHeat     = 0.08 // the temperature, in shares of the loss
	leastHeatLoss = 1e-9 // the loss that is taken for that, at least
	leastCooling  = 0.01
	tiePrice      = 1e-3 // of the temperature: a price that only breaks ties
	firstTiePrice = 1e-6
)

// The schedule of a search for the highest value at one size.
const (
	sizedHeat       = 0.5
	sizedFirstPrice = 0.1 // of all nodes together
	sizedPriceStep  = 1.1
	sizedLeastPrice = 0.01 // of the loss, for all nodes together
	sizedMostPrice  = 1e6
	sizedMostHeat   = 0.2 // of the loss
)

// Restarts.
const (
	keptDonors    = 8
	plainRestart  = 0.6 // a draw above it goes on from the best tree as it is
	plainLength   = 3   // times as long, since such an episode starts low
	randomRestart = 0.3 // a draw below it starts from a random tree
	randomDepth   = 4
	refitWhole    = 40  // nodes of a tree that is soon found again; of a larger one, a part is regrown
	refitPart     = 3   // that part is at most one in so many of the nodes
	leastRefit    = 12  // nodes, below which it is not cut down further
	refitDeeper   = 6   // levels that it may add
	refitNoise    = 0.4 // at most
	refitAttempts = 8   // at most
)

// The race.
const (
	firstStage        = 3    // episodes
	staleAfter        = 3    // times the episodes that a line took for its best tree
	promotedShare     = 0.5  // of the lines that complete a stage
	keptResults       = 32   // of one stage, to compare a line with
	followShare       = 0.15 // of the work, for lines that follow the best tree in vain
	spreadFollowShare = 0.75 // the same where all sizes are wanted, since those lines have the whole front
)

// Independent lines take these origins in turn. Ascents pay only where starts pull different ways.
var (
	plainOrigins = []origin{asGiven, refitted, asGiven}
	listOrigins  = []origin{asGiven, ascending, refitted}
)

// largerStarts returns the sizes of the trees from which an episode at one size may descend.
func largerStarts(size int32) []int32 { return []int32{size, 2*size + 2, 4*size + 8} }

// The balance of several starts. Losses and lacks are in the unit of their start.
const (
	leastFine   = 0.3  // in stakes, for the smallest lack, so that it is worth mending
	leastLack   = 0.3  // over which a fine is spread when it pulls
	mostLack    = 1e12 // stands for an infinite one
	boostGrowth = 1.1  // of a missed start's weight, for each tree adopted
	boostDecay  = 0.99 // of any other's
	boostKept   = 0.5  // the power of it that an episode leaves to the next
	mostWeight  = 1e4  // times the least
	stuckSteps  = 4    // after which the weights shift though the tree stays
	// A start that may lose next to nothing would drown the others. So a loss levels off
	// from steepLoss, and no one state costs more than mostCost.
	steepLoss = 10
	mostCost  = 10
	// In a search for the highest score:
	worstShare  = 0.5 // of the loss is that of the worst start
	nearlyWorst = 0.9 // of that, from which a start gains weight
	valueStake  = 0.1 // of the loss
)

// Ascents. Where starts pull different ways, few moves lead from a large tree to a much smaller one.
const (
	ascentPrice = 8    // times the first price, so that only the best nodes come at first
	ascentGain  = 0.95 // of its least lack, below which a tree renews its patience
)
