// Package treetext words the tests and the leaves of text and Graphviz trees. A
// name that could be read as something else stands in quotes, with Go's escapes.
package treetext

import (
	"crypto/sha256"
	"encoding/hex"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"dtshrink/internal/source"
	"dtshrink/tree"
)

// Names that need no quotes.
var (
	bareVariable = regexp.MustCompile(`^(?:[\pL_][\pL\d_]*|x\[\d+\])$`)
	bareAction   = regexp.MustCompile(`^(?:[\pL\d_-][\pL\d_#.+-]*|\([\w.+-]+(?:, [\w.+-]+)*\))$`)
	bareCategory = regexp.MustCompile(`^[\pL_][\pL\d_-]*$`)
)

// Variable words the name of a variable.
func Variable(name string) string {
	if bareVariable.MatchString(name) {
		return name
	}
	return strconv.Quote(name)
}

// Leaf words the actions of a leaf.
func Leaf(actions []string) string {
	const longestBare = 200
	worded := slices.Clone(actions)
	for i, name := range actions {
		// A tree of one leaf must not pass for another kind of file.
		if len(name) > longestBare || !bareAction.MatchString(name) || source.Sniff([]byte(name)) != source.Unknown {
			worded[i] = strconv.Quote(name)
		}
	}
	return tree.Leaf(worded...).Label()
}

func value(v tree.Value) tree.Value {
	if v.Category != "" && !bareCategory.MatchString(v.Category) {
		v.Category = strconv.Quote(v.Category)
	}
	return v
}

// Quoted returns a test whose String and Branch can be read back.
func Quoted(t *tree.Test) *tree.Test { return Rename(t, Variable, value) }

// Quotes stands plain words in for the quoted names of a file, so that no reader of labels has to know of quotes.
type Quotes struct {
	prefix string // of the words; the file does not have it
	word   *regexp.Regexp
	words  map[string]string
	names  map[string]string
}

// NewQuotes prepares for the labels in a text.
func NewQuotes(text []byte) *Quotes {
	hash := sha256.Sum256(text)
	prefix := "q" + hex.EncodeToString(hash[:8])
	return &Quotes{prefix, regexp.MustCompile(prefix + `\d+`), map[string]string{}, map[string]string{}}
}

// quoted matches a name in quotes where one can stand. Trees were also written with bare names that hold a quote.
var quoted = regexp.MustCompile(`(?:^|[\s\[{*])"(?:[^"\\\n]|\\.)*"`)

// Hide replaces each quoted name in a label by a word.
func (q *Quotes) Hide(text string) string {
	if !strings.Contains(text, `"`) {
		return text
	}
	return quoted.ReplaceAllStringFunc(text, func(match string) string {
		start := strings.IndexByte(match, '"')
		name, err := strconv.Unquote(match[start:])
		if err != nil {
			return match
		}
		if q.words[name] == "" {
			word := q.prefix + strconv.Itoa(len(q.words))
			q.words[name], q.names[word] = word, name
		}
		return match[:start] + q.words[name]
	})
}

// Name returns what a word stands for.
func (q *Quotes) Name(word string) string {
	if name, ok := q.names[word]; ok {
		return name
	}
	return word
}

// Restore puts the names back in a tree that was read from hidden labels.
func (q *Quotes) Restore(n *tree.Node) {
	if len(q.names) == 0 {
		return
	}
	n.Actions = each(n.Actions, q.Name)
	if n.Test != nil {
		n.Test = Rename(n.Test, q.Name, func(v tree.Value) tree.Value {
			v.Category = q.Name(v.Category)
			return v
		})
	}
	for _, child := range n.Children {
		q.Restore(child)
	}
}

// Reveal puts the names back in a hidden label or in a message, with no quotes.
func (q *Quotes) Reveal(text string) string { return q.word.ReplaceAllStringFunc(text, q.Name) }
