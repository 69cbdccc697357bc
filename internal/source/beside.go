package source

import (
	"os"
	"path/filepath"
	"strings"
)

// Unpacked returns a name without any .gz or .xz.
func Unpacked(name string) string {
	if ext := filepath.Ext(name); strings.EqualFold(ext, ".gz") || strings.EqualFold(ext, ".xz") {
		return strings.TrimSuffix(name, ext)
	}
	return name
}

// Stem returns the name of a file without its folder, its extension and any .gz or .xz.
func Stem(path string) string {
	name := Unpacked(filepath.Base(path))
	return strings.TrimSuffix(name, filepath.Ext(name))
}

// Siblings lists the files in the folder of a path, by their names in lower case and without any .gz or .xz.
func Siblings(path string) map[string]string {
	siblings := map[string]string{}
	entries, _ := os.ReadDir(filepath.Dir(path)) // an unreadable folder has none
	for _, entry := range entries {
		name := Unpacked(strings.ToLower(entry.Name()))
		if siblings[name] == "" && !entry.IsDir() && path != StdinName {
			siblings[name] = filepath.Join(filepath.Dir(path), entry.Name())
		}
	}
	return siblings
}

// Beside returns the first of the named files that is in the folder of a path, in upper or lower case, compressed or
// not.
func Beside(path string, names ...string) string {
	siblings := Siblings(path)
	for _, name := range names {
		if found := siblings[strings.ToLower(name)]; found != "" {
			return found
		}
	}
	return ""
}

// IsRegular reports whether a path is that of a file which can be read more than once.
func IsRegular(path string) bool {
	info, err := os.Stat(path)
	return path != "-" && err == nil && info.Mode().IsRegular()
}
