package smt

import (
	"os/exec"
	"syscall"
)

// isolate keeps Ctrl-C from the solver, and has the kernel end it if this process is killed.
func isolate(process *exec.Cmd) {
	process.SysProcAttr = &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGKILL}
}

// kill ends the whole group, since z3 may be a script that starts the real one.
func kill(process *exec.Cmd) { _ = syscall.Kill(-process.Process.Pid, syscall.SIGKILL) }
