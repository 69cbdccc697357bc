package compressed

import (
	"cmp"
	"encoding/binary"
	"slices"

	"dtshrink/internal/model"
	"dtshrink/internal/model/sparse"
)

// Offer says which choice of a state an action makes, counted from the state's first.
type Offer struct{ Action, Slot int32 }

// menus holds the distinct maps from actions to slots. Slot 0 is the fallback.
type menus struct {
	width  int      // the number of actions
	slots  []uint16 // by menu, then by action; empty if width exceeds mostTabulated
	offers []Offer  // the actions whose slot is not 0
	start  []int32  // menu i has the offers from start[i] up to start[i+1]
}

// mostTabulated is the most actions for which menus are dense tables. A generated model can have as many actions as
// states, and dense tables would then take quadratic memory.
const mostTabulated = 1 << 10

// Slot returns the choice that an action makes, counted from the state's first.
func (m *menus) Slot(menu, action int32) int32 {
	if m.width > mostTabulated {
		return m.findSlot(menu, action)
	}
	return int32(m.slots[int(menu)*m.width+int(action)])
}

func (m *menus) findSlot(menu, action int32) int32 {
	offers := m.Offers(menu)
	if i, ok := slices.BinarySearchFunc(offers, Offer{Action: action}, byAction); ok {
		return offers[i].Slot
	}
	return 0
}

func byAction(a, b Offer) int { return cmp.Compare(a.Action, b.Action) }

// Offers lists the actions that do something other than the fallback.
func (m *menus) Offers(menu int32) []Offer { return m.offers[m.start[menu]:m.start[menu+1]] }

// menuIndex finds the menus that were already added.
type menuIndex struct {
	known map[string]int32
	key   []byte
}

func (x *menuIndex) add(m *menus, offers []Offer) int32 {
	x.key = x.key[:0]
	for _, o := range offers {
		x.key = binary.AppendUvarint(binary.AppendUvarint(x.key, uint64(o.Action)), uint64(o.Slot))
	}
	menu, ok := x.known[string(x.key)]
	if !ok {
		menu = int32(len(m.start) - 1)
		x.known[string(x.key)] = menu
		if m.width > mostTabulated {
			slices.SortFunc(offers, byAction)
		} else {
			m.slots = sparse.PushAll(m.slots, make([]uint16, m.width))
			for _, o := range offers {
				m.slots[int(menu)*m.width+int(o.Action)] = uint16(o.Slot)
			}
		}
		m.offers = sparse.PushAll(m.offers, offers)
		m.start = append(m.start, int32(len(m.offers)))
	}
	return menu
}

// listing says what each action does in one state of the MDP being folded. An action plays a mix, which is a set of
// choices played uniformly. The first mix is the fallback.
type listing struct {
	choices []int32
	ends    []int32 // by mix: where it ends in choices
	offers  []Offer // Slot is the index of a mix, until resolve is called
	count   []int32 // by label
	later   []int32 // by choice of the state: the next one with its label, or 0
}

func (l *listing) reset() { l.choices, l.ends, l.offers = l.choices[:0], l.ends[:0], l.offers[:0] }

func (l *listing) endMix() int32 {
	l.ends = append(l.ends, int32(len(l.choices)))
	return int32(len(l.ends) - 1)
}

// offer ends the current mix, and records that the given actions play it.
func (l *listing) offer(actions []int32) {
	mix := l.endMix()
	for _, action := range actions {
		l.offers = append(l.offers, Offer{action, mix})
	}
}

// fromModel lists a state of a model, given the shared actions that mean each of its own.
func (l *listing) fromModel(m *model.Model, s int32, aliases [][]int32) {
	l.choices = m.Fallback(l.choices, s)
	l.endMix()
	if l.count == nil {
		l.count = make([]int32, len(m.Labels))
	}
	l.link(m, s)
	for c := m.ChoiceStart[s]; c < m.ChoiceStart[s+1]; c++ {
		first, end := m.ActionsOf(m.Label[c])
		if first == end {
			continue // the model's own fallback
		}
		l.count[m.Label[c]]++
		if rank := l.count[m.Label[c]]; end-first > 1 {
			if rank == 1 {
				l.choices = append(l.choices, c)
				for next := l.later[c-m.ChoiceStart[s]]; next != 0; next = l.later[next-m.ChoiceStart[s]] {
					l.choices = append(l.choices, next)
				}
				l.offer(aliases[first])
			}
			first += rank
		}
		l.choices = append(l.choices, c)
		l.offer(aliases[first])
	}
	l.clearCounts(m, s)
}

func (l *listing) link(m *model.Model, s int32) {
	first, end := m.ChoiceStart[s], m.ChoiceStart[s+1]
	l.later = slices.Grow(l.later[:0], int(end-first))[:end-first]
	for c := end - 1; c >= first; c-- {
		l.later[c-first] = l.count[m.Label[c]]
		l.count[m.Label[c]] = c
	}
	l.clearCounts(m, s)
}

func (l *listing) clearCounts(m *model.Model, s int32) {
	for _, label := range m.Label[m.ChoiceStart[s]:m.ChoiceStart[s+1]] {
		l.count[label] = 0
	}
}

func (l *listing) fromPart(p *Part, s int32, offers []Offer) {
	for c := p.ChoiceStart[s]; c < p.ChoiceStart[s+1]; c++ {
		l.choices = append(l.choices, c)
		l.endMix()
	}
	l.offers = append(l.offers, offers...)
}

// mix returns the choices of mix i.
func (l *listing) mix(i int) []int32 {
	if i == 0 {
		return l.choices[:l.ends[0]]
	}
	return l.choices[l.ends[i-1]:l.ends[i]]
}

// resolve turns mixes into the given slots, and drops the offers that are the fallback.
func (l *listing) resolve(slots []int32) []Offer {
	for i := range l.offers {
		l.offers[i].Slot = slots[l.offers[i].Slot]
	}
	return slices.DeleteFunc(l.offers, func(o Offer) bool { return o.Slot == 0 })
}

// DistinctActions groups the actions that make the same choice in every decision state. It returns one action of each
// group, the fallback first, and for every action the index of its group.
func (m *MDP) DistinctActions() (distinct []int32, index []int) {
	columns, seen := make([][]byte, m.Actions), map[int32]bool{}
	for _, s := range m.Deciding {
		if menu := m.Menu[s]; !seen[menu] {
			seen[menu] = true
			for _, o := range m.Offers(menu) {
				columns[o.Action] = binary.AppendUvarint(binary.AppendUvarint(columns[o.Action], uint64(menu)), uint64(o.Slot))
			}
		}
	}
	known := map[string]int{}
	for action, column := range columns {
		i, ok := known[string(column)]
		if !ok {
			i = len(distinct)
			known[string(column)], distinct = i, append(distinct, int32(action))
		}
		index = append(index, i)
	}
	return distinct, index
}
