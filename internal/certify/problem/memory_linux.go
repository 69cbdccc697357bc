package problem

import (
	"fmt"
	"math"
	"os"
	"syscall"
)

// A run takes more address space than memory: the heap grows in large steps, each thread has a stack, and the space of
// an array that was outgrown is not given back. So it gets memoryPercent of what is left beside spareSpace.
const (
	memoryPercent = 85
	spareSpace    = 128 << 20
)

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
			used := min(pages*uint64(os.Getpagesize())+spareSpace, limit.Cur)
			room, limited = min(room, (limit.Cur-used)/100*memoryPercent), true
		}
	}
	return room, limited
}
