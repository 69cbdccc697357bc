package present

import (
	"fmt"
	"path/filepath"
	"runtime/debug"
	"slices"

	"dtshrink/internal/certify/verdict"
	"dtshrink/internal/source"
	"dtshrink/viz"
)

// formatVersion is that of the JSON. It changes only if a key changes its meaning.
const formatVersion = 1

// Version is that of the command, the Python package and the wheels. pyproject.toml reads it from this line.
const Version = "0.4.0"

// Origin is the part of a summary that says what it came from.
type Origin struct {
	FormatVersion int         `json:"format_version"`
	Version       string      `json:"version"`
	Commit        string      `json:"commit,omitempty"`
	Inputs        []InputFile `json:"inputs"`
	Seed          *uint64     `json:"seed,omitempty"`
	Settings      Settings    `json:"settings"`
	Warnings      []string    `json:"warnings"`
}

// InputFile identifies an input. One that cannot be read again, such as a pipe, has no hash.
type InputFile struct {
	Path   string `json:"path"`
	SHA256 string `json:"sha256,omitempty"`
}

// Settings is what a run was asked, and the means that it had.
type Settings struct {
	verdict.Asked
	Timeout float64 `json:"timeout,omitempty"` // in seconds
	Jobs    int     `json:"jobs,omitempty"`
}

// Failure stands in the place of a summary, so that a batch keeps its row.
type Failure struct {
	Origin
	Error string `json:"error"`
}

// NewOrigin returns an origin with only the version of this program.
func NewOrigin() Origin {
	o := Origin{FormatVersion: formatVersion, Version: Version, Inputs: []InputFile{}, Warnings: []string{}}
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, setting := range info.Settings {
			if setting.Key == "vcs.revision" {
				o.Commit = setting.Value + o.Commit
			} else if setting.Key == "vcs.modified" && setting.Value == "true" {
				o.Commit += "+modified"
			}
		}
	}
	return o
}

// Release words the version, with the commit if that is known.
func (o Origin) Release() string {
	if o.Commit == "" {
		return o.Version
	}
	return o.Version + " (" + o.Commit + ")"
}

// Stamp says in a summary what it came from. It reads each input that has no hash yet.
func (s *Summary) Stamp(o Origin) {
	s.Origin = o
	s.Inputs, s.Settings.Asked = slices.Clone(o.Inputs), s.Verdict.Asked
	for i, input := range s.Inputs {
		if input.SHA256 == "" {
			s.Inputs[i].SHA256 = source.Hash(input.Path)
		}
	}
}

// Sources lists, for a report, what a result came from.
func (s *Summary) Sources() (rows []viz.Row) {
	for i, name := range s.fileNames() {
		if hash := s.Inputs[i].SHA256; hash != "" {
			name += ", whose content has the fingerprint (SHA-256) " + hash
		}
		rows = append(rows, viz.Row{Label: "File", Text: name})
	}
	program := "dtshrink " + s.Release()
	if s.Seed != nil && s.Seconds != nil {
		program += fmt.Sprintf(", in %v s, with the random seed %d", *s.Seconds, *s.Seed)
	}
	return append(rows, viz.Row{Label: "Made by", Text: program})
}

// fileNames names the inputs for a report, which is passed around. So a name has no folder, or just the one that tells
// it from another.
func (o Origin) fileNames() (names []string) {
	for _, file := range o.Inputs {
		folder, name := filepath.Split(file.Path)
		isNamesake := func(other InputFile) bool { return other.Path != file.Path && filepath.Base(other.Path) == name }
		if slices.ContainsFunc(o.Inputs, isNamesake) {
			name = filepath.Join(filepath.Base(folder), name)
		}
		names = append(names, name)
	}
	return names
}
