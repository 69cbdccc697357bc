//go:build !linux

package memory

func addressSpace() (room uint64, limited bool) { return 0, false }
