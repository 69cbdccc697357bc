package source

import (
	"regexp"
	"strings"
)

var (
	bareWord = regexp.MustCompile(`^[\w.,=-]+$`)
	anyWord  = regexp.MustCompile(`'(?:[^']|'\\'')*'(?: |$)|[^ ]+`)
)

// ShellWord returns a text as a shell takes it for one word.
func ShellWord(text string) string {
	if bareWord.MatchString(text) {
		return text
	}
	return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
}

// ShellWords takes apart a line of words from ShellWord.
func ShellWords(line string) (words []string) {
	for _, word := range anyWord.FindAllString(line, -1) {
		if word = strings.TrimSuffix(word, " "); len(word) > 1 && word[0] == '\'' && word[len(word)-1] == '\'' {
			word = strings.ReplaceAll(word[1:len(word)-1], `'\''`, "'")
		}
		words = append(words, word)
	}
	return words
}
