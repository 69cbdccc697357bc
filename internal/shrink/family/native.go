package family

import (
	"context"
	"encoding/binary"
	"slices"

	"dtshrink/internal/bitset"
)

// nativeMapper searches a family directly. Once a node's test is chosen, its two
// subtrees are independent problems, each on a bit set of demands.
type nativeMapper struct {
	f       *family
	demands []demand
	words   int      // the length of a bit set of demands
	passing []uint64 // by test: the demands whose states pass it
	sets    []uint64 // scratch: two sets of demands for each node
	common  []uint64 // by node: the actions that every leaf below it allows
	actions bitset.Set
	member  assignment
	// witnesses holds, for each demand of the last core, a member that meets all the others.
	witnesses []assignment

	// Two nodes have the same kind if their subtrees have the same domains throughout. Demands that one of them cannot
	// meet, the other cannot meet either, so failed is keyed by kind.
	kind, height []int
	failed       map[string]struct{}
	key          []byte

	ctx          context.Context //nolint:containedctx // of the call in progress, for the recursion to poll
	spent, limit int
	polled       int
	err          error
}

// memoHeight is the least height of a node whose failures are worth remembering.
const memoHeight = 3

func (m *nativeMapper) work() int { return m.spent }
func (m *nativeMapper) close()    {}

func (m *nativeMapper) begin(f *family, work int) {
	m.f, m.demands, m.words, m.limit, m.err = f, m.demands[:0], 0, m.spent+work, nil
	nodes := len(f.shape)
	m.common, m.actions = append(m.common[:0], f.domains...), make(bitset.Set, f.words)
	m.kind, m.height, m.member = make([]int, nodes), make([]int, nodes), make(assignment, nodes)
	for n := nodes - 1; n >= 0; n-- {
		if no := f.shape[n]; no != 0 {
			copy(m.commonTo(n), m.commonTo(n+1))
			m.commonTo(n).Intersect(m.commonTo(no))
			m.height[n] = 1 + max(m.height[n+1], m.height[no])
		}
	}
	if m.height[0] <= memoHeight {
		return
	}
	m.failed = map[string]struct{}{}
	kinds := map[string]int{}
	for n := nodes - 1; n >= 0; n-- {
		key := m.keyFor(0, f.domain(n))
		if no := f.shape[n]; no != 0 {
			key = binary.AppendUvarint(binary.AppendUvarint(key, uint64(m.kind[n+1])), uint64(m.kind[no]))
		}
		key = append(key, byte(m.height[n]))
		if kinds[string(key)] == 0 {
			kinds[string(key)] = len(kinds) + 1
		}
		m.kind[n] = kinds[string(key)]
	}
}

func (m *nativeMapper) commonTo(n int) bitset.Set { return m.common[n*m.f.words:][:m.f.words] }

func (m *nativeMapper) keyFor(kind int, s bitset.Set) []byte {
	m.key = binary.AppendUvarint(m.key[:0], uint64(kind))
	for _, word := range s {
		m.key = binary.LittleEndian.AppendUint64(m.key, word)
	}
	return m.key
}

func (m *nativeMapper) add(ctx context.Context, d demand) (assignment, []demand, error) {
	m.ctx, m.demands = ctx, append(m.demands, d)
	from := len(m.demands) - 1
	if words := bitset.WordsFor(len(m.demands)); words != m.words {
		m.words, from = words, 0
		m.passing = append(m.passing[:0], make([]uint64, words*len(m.f.tests))...)
		m.sets = append(m.sets[:0], make([]uint64, 2*words*len(m.f.shape))...)
	}
	for i := from; i < len(m.demands); i++ {
		for test := range m.f.passes(m.demands[i].state).All() {
			bitset.Set(m.passing[test*m.words:]).Add(i)
		}
	}
	m.spent += 50 + len(m.f.tests)
	wanted := make(bitset.Set, m.words)
	if wanted.Fill(len(m.demands)); m.fits(0, wanted) {
		return slices.Clone(m.member), nil, nil
	}
	// Drop each demand that the conflict can do without.
	var core []demand
	m.witnesses = m.witnesses[:0]
	for i := len(m.demands) - 1; i >= 0 && m.err == nil; i-- {
		if wanted.Remove(i); m.fits(0, wanted) {
			wanted.Add(i)
			core, m.witnesses = append(core, m.demands[i]), append(m.witnesses, slices.Clone(m.member))
		}
	}
	if m.err != nil {
		return nil, nil, m.err
	}
	slices.Reverse(core)
	slices.Reverse(m.witnesses)
	return nil, core, nil
}

// fits reports whether the subtree at node n can meet the wanted demands, and if so writes it to m.member.
func (m *nativeMapper) fits(n int, wanted bitset.Set) bool {
	if action := m.oneAction(n, wanted); action >= 0 {
		m.fill(n, action)
		return true
	}
	if m.f.shape.isLeaf(n) || m.exhausted() {
		return false
	}
	remember := n > 0 && m.height[n] >= memoHeight
	if remember {
		if _, failed := m.failed[string(m.keyFor(m.kind[n], wanted))]; failed {
			return false
		}
	}
	if m.someTest(n, wanted) {
		return true
	}
	const mostRemembered = 1 << 22
	if remember && m.err == nil && len(m.failed) < mostRemembered {
		m.failed[string(m.keyFor(m.kind[n], wanted))] = struct{}{}
	}
	return false
}

func (m *nativeMapper) exhausted() bool {
	if m.spent > m.polled+1<<16 && m.err == nil {
		m.polled, m.err = m.spent, m.ctx.Err()
	}
	if m.spent > m.limit && m.err == nil {
		m.err = ErrUndecided
	}
	return m.err != nil
}

func (m *nativeMapper) someTest(n int, wanted bitset.Set) bool {
	yes, no := bitset.Set(m.sets[2*n*m.words:][:m.words]), bitset.Set(m.sets[(2*n+1)*m.words:][:m.words])
	// As the bound on a feature rises, the yes-side only grows.
	feature, size, hopeless := int32(-1), -1, false
	for test := range m.f.domain(n).All() {
		if v := m.f.tests[test].Feature; v != feature {
			feature, size, hopeless = v, -1, false
		}
		if m.spent += 3; hopeless {
			continue
		}
		for i, word := range m.passing[test*m.words:][:m.words] {
			yes[i], no[i] = wanted[i]&word, wanted[i]&^word
		}
		if yes.Count() == size {
			continue
		}
		size = yes.Count()
		if hopeless = !m.fits(n+1, yes); !hopeless && m.fits(m.f.shape[n], no) {
			m.member[n] = test
			return true
		}
	}
	return false
}

// oneAction returns an action that meets all the demands and that every leaf below n allows, or -1.
func (m *nativeMapper) oneAction(n int, wanted bitset.Set) int {
	copy(m.actions, m.commonTo(n))
	m.spent += 10
	for i := range wanted.All() {
		if m.spent += 3; !m.actions.Intersect(m.demands[i].actions) {
			return -1
		}
	}
	return m.actions.First()
}

func (m *nativeMapper) fill(n, action int) {
	if m.spent++; m.f.shape.isLeaf(n) {
		m.member[n] = action
		return
	}
	m.member[n] = m.f.domain(n).First()
	m.fill(n+1, action)
	m.fill(m.f.shape[n], action)
}

// harmonize takes a member that meets all demands of the core but one. On the path of that demand's state, it looks
// for one parameter whose change meets the demand. It prefers a leaf, and then the test nearest the root, because
// splitting those lowers the bound most.
func (m *nativeMapper) harmonize(_ context.Context, core []demand) (*pair, error) {
	f := m.f
	var best *pair
	bestRank := -1
	for i, d := range core {
		first := m.witnesses[i]
		for n := 0; ; n = f.next(n, first[n], d.state) {
			rank := m.height[n] + 1
			if f.shape.isLeaf(n) {
				rank = len(f.shape) + 1
			}
			if rank > bestRank {
				second := slices.Clone(first)
				for value := range f.domain(n).All() {
					if second[n] = value; f.meets(second, n, d) {
						best, bestRank = &pair{first, second, n}, rank
						break
					}
					m.spent += 10
				}
			}
			if f.shape.isLeaf(n) {
				break
			}
		}
	}
	return best, nil
}
