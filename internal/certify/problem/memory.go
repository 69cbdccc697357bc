package problem

import (
	"os"
	"path"
	"strconv"
	"strings"

	"github.com/pbnjay/memory"
)

// availableMemory returns the machine's memory in bytes, or the lower limit that a
// container, a batch system or ulimit sets. It is 0 where that is not known.
func availableMemory() uint64 {
	least := memory.TotalMemory()
	if room, limited := addressSpace(); limited && (least == 0 || room < least) {
		least = max(room, 1)
	}
	groups, _ := os.ReadFile("/proc/self/cgroup") // there is none but on Linux
	for line := range strings.Lines(string(groups)) {
		fields := strings.SplitN(strings.TrimSpace(line), ":", 3)
		if len(fields) < 3 || fields[1] != "" && fields[1] != "memory" {
			continue
		}
		file := map[string]string{"": "memory.max", "memory": "memory.limit_in_bytes"}[fields[1]]
		for group, last := path.Clean(fields[2]), ""; group != last; group, last = path.Dir(group), group {
			text, _ := os.ReadFile(path.Join("/sys/fs/cgroup", fields[1], group, file))
			if limit, err := strconv.ParseUint(strings.TrimSpace(string(text)), 10, 64); err == nil &&
				(least == 0 || limit < least) {
				least = limit
			}
		}
	}
	return least
}
