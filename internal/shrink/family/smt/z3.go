// Package smt talks SMT-LIB 2 to a Z3 process.
package smt

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"strings"
	"time"
)

// ErrMissing says that Z3 is not installed.
var ErrMissing = errors.New("the solver z3 is not on the PATH; install it with `apt-get install z3`, " +
	"`brew install z3` or `pip install z3-solver`, or use synth.Native")

// ErrFailed says that Z3 died or answered nonsense.
var ErrFailed = errors.New("z3 failed")

// Find returns ErrMissing unless Z3 can be started.
func Find() error {
	if _, err := exec.LookPath("z3"); err != nil {
		return ErrMissing
	}
	return nil
}

// Z3 is one long-lived solver process. It starts when it is first asked, and
// again after a question was cancelled or failed; it then remembers nothing.
type Z3 struct {
	pending strings.Builder
	process *exec.Cmd
	in      io.WriteCloser
	out     io.ReadCloser
	answers *bufio.Reader
}

// Running reports whether the solver still holds what it was told before the last question.
func (z *Z3) Running() bool { return z.process != nil }

// Tell queues commands that have no answer.
func (z *Z3) Tell(commands string) { z.pending.WriteString(commands + "\n") }

// Ask sends the queued commands and then a question. It returns the words of
// the answer, without its parentheses.
func (z *Z3) Ask(ctx context.Context, question string) ([]string, error) {
	z.Tell(question)
	script := z.pending.String()
	z.pending.Reset()
	if z.process == nil {
		if err := z.start(); err != nil {
			return nil, fmt.Errorf("%w: %w", ErrFailed, err)
		}
		script = "(set-option :produce-unsat-cores true)\n" + script
	}
	// Closing the pipes ends a read or a write that a hung solver would block for ever.
	in, out := z.in, z.out
	stop := context.AfterFunc(ctx, func() { _, _ = in.Close(), out.Close() })
	var answer string
	_, err := io.WriteString(in, script)
	if err == nil {
		answer, err = z.read()
	}
	switch {
	case !stop():
		err = ctx.Err()
	case err != nil:
		err = fmt.Errorf("%w: it ended without an answer", ErrFailed)
	case strings.HasPrefix(answer, "(error"):
		err = fmt.Errorf("%w: %s", ErrFailed, answer)
	default:
		return strings.FieldsFunc(answer, func(r rune) bool { return r == '(' || r == ')' || r <= ' ' }), nil
	}
	z.Close()
	return nil, err
}

func (z *Z3) start() (err error) {
	process := exec.Command("z3", "-in")
	process.WaitDelay = time.Second
	isolate(process)
	if z.in, err = process.StdinPipe(); err != nil {
		return err
	}
	if z.out, err = process.StdoutPipe(); err != nil {
		return err
	}
	if err := process.Start(); err != nil {
		return err
	}
	z.process, z.answers = process, bufio.NewReader(z.out)
	return nil
}

// read returns the next lines up to one that leaves no parenthesis open.
func (z *Z3) read() (string, error) {
	var answer strings.Builder
	for open := 0; ; {
		line, err := z.answers.ReadString('\n')
		if err != nil {
			return "", err
		}
		answer.WriteString(line)
		open += strings.Count(line, "(") - strings.Count(line, ")")
		if text := strings.TrimSpace(answer.String()); text != "" && (open <= 0 || strings.HasPrefix(text, "(error")) {
			return text, nil
		}
	}
}

// Close ends the process, and waits for it.
func (z *Z3) Close() {
	if z.process != nil {
		kill(z.process)
		_ = z.process.Wait() // it reports the kill
	}
	z.process = nil
	z.pending.Reset()
}
