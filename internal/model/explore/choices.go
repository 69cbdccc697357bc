package explore

import (
	"dtshrink/internal/model"
)

// choice is one way to take an enabled command from every part of a sync.
type choice struct {
	sync     *compiledSync
	commands []*command
}

// origin numbers the combination of commands, as model.Model.Commands has it.
func (c choice) origin() (origin uint32) {
	for _, command := range c.commands {
		origin += command.serial
	}
	return origin
}

// enter makes a packed state the current one.
func (e *explorer) enter(state []uint64) {
	e.current, e.effort = state, 0
	e.entered++
	e.layout.Unpack(state, e.env.Values)
	// The counter, if there is one, was unpacked into the place of the label "deadlock".
	e.count, e.env.Values[e.deadlock] = e.env.Values[e.deadlock], 0
	if e.asksDeadlock {
		if e.findEnabled(); len(e.enabled) == 0 {
			e.env.Values[e.deadlock] = 1
		}
	}
}

// listChoices lists the choices of the current state. It evaluates guards, but no probability and no update.
func (e *explorer) listChoices() error {
	e.findEnabled()
	e.choices, e.combined = e.choices[:0], e.combined[:0]
	for rest := e.enabled; len(rest) > 0 && len(e.choices) <= model.MaxChoices; {
		group := e.sameSync(rest)
		if s := &e.syncs[e.places[group[0]].sync]; len(group) > int(s.parts) {
			e.combine(s, group, 0)
		} else { // each part has one command
			first := len(e.combined)
			for _, c := range group {
				e.combined = append(e.combined, &e.commands[c])
			}
			e.choices = append(e.choices, choice{s, e.combined[first:]})
		}
		rest = rest[len(group):]
	}
	if len(e.choices) > model.MaxChoices {
		return e.file.Errorf("%w", model.ErrTooManyChoices)
	}
	return nil
}

// combine lists a choice for each way to extend e.partial from the remaining parts in group.
func (e *explorer) combine(s *compiledSync, group []int32, part int32) {
	if len(group) == 0 {
		first := len(e.combined)
		e.combined = append(e.combined, e.partial[:part]...)
		e.choices = append(e.choices, choice{s, e.combined[first:]})
		return
	}
	n := 1
	for n < len(group) && e.places[group[n]].part == part {
		n++
	}
	for i := 0; i < n && len(e.choices) <= model.MaxChoices; i++ {
		e.partial[part] = &e.commands[group[i]]
		e.combine(s, group[n:], part+1)
	}
}

// place is where a command stands in its program.
type place struct {
	sync, part int32
	isLastPart bool
}

// findEnabled lists the enabled commands of the syncs that have one in every part.
func (e *explorer) findEnabled() {
	candidates := e.inAllParts(e.filter.Candidates(e.enabled[:0], e.env.Values))
	e.enabled = candidates[:0]
	for _, c := range candidates {
		if e.commands[c].enabled(&e.env) {
			e.enabled = append(e.enabled, c)
		}
	}
	if len(e.enabled) < len(candidates) {
		e.enabled = e.inAllParts(e.enabled)
	}
}

// inAllParts drops from a list of commands those of each sync that lacks a command in some part.
func (e *explorer) inAllParts(commands []int32) []int32 {
	kept, complete, last := 0, 0, place{sync: -1}
	for _, c := range commands {
		own := e.places[c]
		if own.sync != last.sync {
			kept, last.part = complete, -1
		}
		if last.sync = own.sync; own.part > last.part+1 {
			continue
		}
		commands[kept], last.part = c, own.part
		if kept++; own.isLastPart {
			complete = kept
		}
	}
	return commands[:complete]
}

// sameSync returns the leading commands that belong to one sync.
func (e *explorer) sameSync(commands []int32) []int32 {
	n, s := 1, e.places[commands[0]].sync
	for n < len(commands) && e.places[commands[n]].sync == s {
		n++
	}
	return commands[:n]
}
