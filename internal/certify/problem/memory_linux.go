package problem

import (
	"fmt"
	"math"
	"os"
	"syscall"
)

// reserveFactor is how much more address space than memory a run takes: arrays
// have spare room, and the space of one that was outgrown is not given back.
const reserveFactor = 2

// addressSpace returns the memory that ulimit -v and ulimit -d leave room for.
func addressSpace() (room uint64, limited bool) {
	// The runtime has reserved much before the first state is found.
	var size, data, other uint64
	if text, err := os.ReadFile("/proc/self/statm"); err == nil {
		_, _ = fmt.Sscan(string(text), &size, &other, &other, &other, &other, &data) // in pages; unread ones stay 0
	}
	room = math.MaxUint64
	for resource, pages := range map[int]uint64{syscall.RLIMIT_AS: size, syscall.RLIMIT_DATA: data} {
		var limit syscall.Rlimit
		if syscall.Getrlimit(resource, &limit) == nil && limit.Cur < math.MaxInt64 {
			used := min(pages*uint64(os.Getpagesize()), limit.Cur)
			room, limited = min(room, (limit.Cur-used)/reserveFactor), true
		}
	}
	return room, limited
}
