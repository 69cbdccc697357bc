package source

import (
	"bytes"
	"context"
	"io"
	"os"
	"regexp"
)

// Format is what a file holds.
type Format int

// The formats, models first.
const (
	Unknown Format = iota
	PRISM
	DRN
	JANI
	UMB
	StormTransitions // Storm's own .tra
	Transitions      // PRISM's .tra or .pexp
	TreeJSON
	TreeDOT
	TreeText
	SklearnText
	Scheduler     // Storm's
	TextScheduler // Storm's, for people to read
	Strategy      // PRISM's
	SCOTS
	CSV
	UPPAALStrategy
	UPPAALValues
	Config // dtControl's
	Properties
	Binary
)

// IsModel reports whether the format is that of a model.
func (f Format) IsModel() bool { return PRISM <= f && f <= Transitions }

// IsTable reports whether the format is that of a controller with no model, whether or not it can be read.
func (f Format) IsTable() bool { return SCOTS <= f && f <= UPPAALValues }

// IsTree reports whether the format is that of a tree.
func (f Format) IsTree() bool { return TreeJSON <= f && f <= SklearnText }

// IsController reports whether the format is that of a tree or of a policy.
func (f Format) IsController() bool { return TreeJSON <= f && f <= Strategy }

func (f Format) String() string {
	return [...]string{
		Unknown:          "in no known format",
		PRISM:            "a PRISM model",
		DRN:              "a DRN model",
		JANI:             "a JANI model",
		UMB:              "a UMB model",
		StormTransitions: "Storm's explicit model",
		Transitions:      "PRISM's explicit model",
		TreeJSON:         "a JSON tree",
		TreeDOT:          "a Graphviz tree",
		TreeText:         "a text tree",
		SklearnText:      "a tree of scikit-learn",
		Scheduler:        "a Storm scheduler",
		TextScheduler:    "a Storm scheduler as text",
		Strategy:         "a PRISM strategy",
		SCOTS:            "a SCOTS controller",
		CSV:              "a table in CSV",
		UPPAALStrategy:   "a strategy of UPPAAL",
		UPPAALValues:     "a strategy of UPPAAL Stratego",
		Config:           "a dtControl config",
		Properties:       "a property file",
		Binary:           "not text, or UTF-16 with no byte-order mark",
	}[f]
}

var (
	comments = regexp.MustCompile(`\A(?s:\s|//[^\r\n]*|#[^\r\n]*|/\*.*?\*/)*`)
	frame    = regexp.MustCompile(`(?m)^START[ \t\r]*$`)
	frameEnd = regexp.MustCompile(`(?m)^END[ \t\r]*$`)
	// The headings of tables look like comments.
	tableHeading = regexp.MustCompile(`\A(?:\s|#[^\n]*\n)*?"?(?:(#SCOTS:)|(?i:#(?:NON-?)?PERMISSIVE\b|#?BEGIN +\d+ +\d))`)
)

// signs are tried in order on the text after any leading comments.
var signs = []struct {
	format Format
	sign   *regexp.Regexp
}{
	{TreeJSON, regexp.MustCompile(`\A\{(?s:.*?)"(actual_label|children|split)"\s*:`)},
	{UPPAALValues, regexp.MustCompile(`\A\{(?s:.*?)"(state->regressor"|(pointvars|locationnames)"\s*:)`)},
	{UPPAALStrategy, regexp.MustCompile(`\A(Initial state:\s+\(|Strategy (to|for)|State: \()`)},
	{Config, regexp.MustCompile(`\A\{\s*"[xy]_(column|category)_`)},
	{JANI, regexp.MustCompile(`\A\{(?s:.*?)"((jani-version|automata)"\s*:|(actions|constants)"\s*:\s*\[\s*[{\]])`)},
	{TreeJSON, regexp.MustCompile(`\A\{`)},
	{Scheduler, regexp.MustCompile(`\A\[\s*(\{|\]\s*\z)`)},
	{DRN, regexp.MustCompile(`\A@[a-z]`)},
	{TreeDOT, regexp.MustCompile(`\A(?i:(strict\s+)?digraph)\b[^\n]*\s*\{`)},
	{Transitions, regexp.MustCompile(`\A\d+([ \t]+\d+)+[ \t]*(\r|\n|\z)`)},
	{StormTransitions, regexp.MustCompile(`\A(?i:mdp|dtmc|ctmc|ma)[ \t\r]*\n\s*\d+[ \t]+\d`)},
	{TextScheduler, regexp.MustCompile(`\A_+\s+(Fully|Partially) defined `)},
	{Strategy, regexp.MustCompile(`\A(\d+|\([^()\n]*\))(,\d+)?[ \t]*[:=]`)},
	{TreeText, regexp.MustCompile(`\A(if|case) [^\n]*:[ \t\r]*(\n|#|//)`)},
	// One leaf, in quotes or with its command.
	{TreeText, regexp.MustCompile(`\A(\[([^"\n]*, )?)?"(?:[^"\\\n]|\\.)*"(\]|, [^\n]*\])?\s*\z|` +
		`\A[^\n]+\n# [^\n]+ is ("|choice \d+ of |an unlabelled command)`)},
	{SklearnText, regexp.MustCompile(`\A\|-+ `)},
	{PRISM, regexp.MustCompile(`\A(mdp|dtmc|ctmc|pta|pomdp|smg|nondeterministic)\b|(?m:^\s*module\s+\w)`)},
	{Properties, regexp.MustCompile(`\b[PRT](\{[^}]*\})?\s*(min|max)?\s*=\s*\?`)},
	// After any title and header, a line begins with a number or a tuple, and a separator.
	{CSV, regexp.MustCompile(`\A(sep=.\s+)?(([^\n]*\n){0,4}[^\n]*[,;\t][^\n]*\n[\s,;]*)?` +
		`("[(\[]|"?)([-+.\d][-+.\deE]*|(?i:true|false))"?[ ]*[,;\t]`)},
}

// Sniff tells the format from the beginning of a text.
func Sniff(head []byte) Format {
	if bytes.IndexByte(head[:min(len(head), 512)], 0) >= 0 {
		return Binary
	}
	head = Unframe(head[:min(len(head), bufferSize)])
	if match := tableHeading.FindSubmatch(head); match != nil && match[1] != nil {
		return SCOTS
	} else if match != nil {
		return CSV
	}
	head = head[len(comments.Find(head)):]
	for _, s := range signs {
		if s.sign.Match(head) {
			return s.format
		}
	}
	return Unknown
}

// Unframe blanks out what surrounds a tree that dtControl printed between the
// lines START and END. Every line keeps its number.
func Unframe(text []byte) []byte {
	start := frame.FindIndex(text[:min(len(text), bufferSize)])
	if start == nil {
		return text
	}
	inside := text[start[1]:]
	if end := frameEnd.FindIndex(inside); end != nil {
		inside = inside[:end[0]]
	}
	if body := bytes.TrimSpace(inside); !bytes.HasPrefix(body, []byte("{")) && !bytes.HasPrefix(body, []byte("digraph")) {
		return text // a model or a tree may have the name START
	}
	return append(bytes.Repeat([]byte("\n"), bytes.Count(text[:start[1]], []byte("\n"))), inside...)
}

// peekBytes is enough of a compressed file to tell its format.
const peekBytes = 1 << 20

// peeked is what Peek has taken from standard input. The next reader of that gets it first.
var peeked bytes.Buffer

func stdin() io.Reader { return io.MultiReader(&peeked, os.Stdin) }

// Peek returns the format of a file, and leaves all of it to be read. A fault is left for its reader to report too.
func Peek(ctx context.Context, path string) Format {
	var f *File
	if IsRegular(path) {
		f, _ = Open(ctx, path)
	} else if path == "-" {
		_, _ = peeked.ReadFrom(io.LimitReader(os.Stdin, peekBytes))
		f, _ = New(ctx, path, bytes.NewReader(peeked.Bytes()))
	}
	if f == nil {
		return Unknown
	}
	defer f.Close()
	return f.Format()
}
