package main

import (
	"crypto/sha256"
	"encoding/hex"
	"io"
	"os"
	"runtime/debug"

	"dtshrink/internal/source"
)

// formatVersion is that of the --json object. It changes only if a key changes its meaning.
const formatVersion = 1

// inputFile identifies an input. One that cannot be read again, such as a pipe, has no hash.
type inputFile struct {
	Path   string `json:"path"`
	SHA256 string `json:"sha256,omitempty"`
}

func version() string {
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}

// origin is the part of a summary that says what it came from.
type origin struct {
	FormatVersion int         `json:"format_version"`
	Version       string      `json:"version"`
	Inputs        []inputFile `json:"inputs"`
	Seed          *uint64     `json:"seed,omitempty"`
}

// origin has no hashes, since a run that fails should not read large files again.
func (r *run) origin() origin {
	o := origin{FormatVersion: formatVersion, Version: version()}
	if r.Command.Name == "reduce" || r.Command.Name == "synth" || r.IsSet("simulate") {
		o.Seed = new(r.Uint64("seed"))
	}
	for _, path := range inputPaths(r.Context) {
		if path != "" {
			o.Inputs = append(o.Inputs, inputFile{Path: path})
		}
	}
	return o
}

// stamp records what a result came from.
func (r *run) stamp(s *summary) {
	s.origin = r.origin()
	for i, input := range s.Inputs {
		s.Inputs[i].SHA256 = hashOf(input.Path)
	}
	s.Inputs = append(s.Inputs, r.resumed...)
}

func hashOf(path string) string {
	if !source.IsRegular(path) {
		return ""
	}
	f, err := os.Open(path)
	if err != nil {
		return ""
	}
	defer func() { _ = f.Close() }()
	hash := sha256.New()
	if _, err := io.Copy(hash, f); err != nil {
		return ""
	}
	return hex.EncodeToString(hash.Sum(nil))
}
