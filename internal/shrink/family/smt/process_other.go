//go:build !linux

package smt

import "os/exec"

func isolate(*exec.Cmd) {}

func kill(process *exec.Cmd) { _ = process.Process.Kill() }
