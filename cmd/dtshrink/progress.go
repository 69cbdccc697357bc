package main

import (
	"fmt"
	"io"
	"math"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/term"

	"dtshrink/internal/source"
	"dtshrink/reduce"
)

// meter shows how a run is going: on a terminal in one line that is redrawn, and
// in a log in plain lines, ever more seldom. It uses no colour and no escape codes.
type meter struct {
	out      io.Writer
	live     bool
	started  time.Time
	deadline time.Time // zero for none
	states   atomic.Int64
	done     chan struct{}
	stop     func()

	mu       sync.Mutex
	doing    string
	best     *reduce.Progress
	drawn    int // the width of the line on the terminal
	nextLog  time.Duration
	warnings []string
}

func newMeter(quiet, live bool, started time.Time, timeout time.Duration) *meter {
	m := &meter{out: os.Stderr, started: started, doing: "loading", nextLog: 5 * time.Second, done: make(chan struct{}),
		live: live || term.IsTerminal(int(os.Stderr.Fd())) && os.Getenv("TERM") != "dumb"}
	if quiet {
		m.out = io.Discard
	}
	if timeout > 0 {
		m.deadline = started.Add(timeout)
	}
	var drawing sync.WaitGroup
	drawing.Go(func() {
		for ticks := time.Tick(200 * time.Millisecond); ; {
			select {
			case <-ticks:
				m.draw()
			case <-m.done:
				m.print("")
				return
			}
		}
	})
	m.stop = sync.OnceFunc(func() { close(m.done); drawing.Wait() })
	return m
}

func (m *meter) phase(doing string) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.doing = doing
}

func (m *meter) explored(states int) { m.states.Store(int64(states)) }

func (m *meter) found(best reduce.Progress) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.best = &best
}

// warn prints a warning, and keeps it for the JSON.
func (m *meter) warn(message string) {
	m.print("dtshrink: warning: " + message + "\n")
	m.mu.Lock()
	defer m.mu.Unlock()
	m.warnings = append(m.warnings, message)
}

func (m *meter) warned() []string {
	m.mu.Lock()
	defer m.mu.Unlock()
	return append([]string{}, m.warnings...)
}

// print writes text where the line of progress was.
func (m *meter) print(text string) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.drawn > 0 {
		text, m.drawn = "\r"+strings.Repeat(" ", m.drawn)+"\r"+text, 0
	}
	_, _ = io.WriteString(m.out, text)
}

func (m *meter) draw() {
	m.mu.Lock()
	defer m.mu.Unlock()
	line := m.doing
	if n := m.states.Load(); n > 0 {
		line += ", " + source.Count(int(n), "state")
	}
	if m.best != nil {
		line += ", best " + source.Count(m.best.Nodes, "node")
	}
	if m.best != nil && !math.IsNaN(m.best.Value) { // a table has no value
		line += fmt.Sprintf(" with value %.6g", m.best.Value)
	}
	elapsed := time.Since(m.started)
	if m.deadline.IsZero() {
		line += fmt.Sprintf(", %.0f s", elapsed.Seconds())
	} else {
		line += fmt.Sprintf(", %.0f s left", max(time.Until(m.deadline).Seconds(), 0))
	}
	if m.live {
		if width, _, err := term.GetSize(int(os.Stderr.Fd())); err == nil && width > 1 {
			line = line[:min(len(line), width-1)]
		}
		m.drawn = max(m.drawn, len(line))
		_, _ = fmt.Fprintf(m.out, "\r%-*s", m.drawn, line)
	} else if elapsed > m.nextLog {
		m.nextLog *= 2
		_, _ = fmt.Fprintln(m.out, "dtshrink:", line)
	}
}
