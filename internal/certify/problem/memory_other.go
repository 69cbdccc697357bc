//go:build !linux

package problem

func addressSpace() (room uint64, limited bool) { return 0, false }
