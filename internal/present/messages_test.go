package present

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"dtshrink/internal/mdptest"
)

func TestTheLibraryNamesNoFlag(t *testing.T) {
	var (
		// These files word the command or the record, or run other programs.
		exempt = regexp.MustCompile(`^(cmd|internal/(present|files|cmd|mdptest))/|verdict/flags|dtio/checkpoint|_test\.go$`)
		// These flags are Storm's.
		foreign  = regexp.MustCompile(`--(build\w+|export\w+|explicit|prism)\b`)
		flag     = regexp.MustCompile(`(^"|\s)--[a-z]|dtshrink (reduce|map|eval|check|export)\b`)
		leftOver = regexp.MustCompile(`\b(mdp|table|reduce|check|output|viz)\.(\w*Options|Names|Tree)\.`)
	)
	literals := 0
	err := fs.WalkDir(os.DirFS(mdptest.Root(".")), ".", func(path string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(path, ".go") || exempt.MatchString(path) {
			return err
		}
		file, err := parser.ParseFile(token.NewFileSet(), mdptest.Root(path), nil, 0)
		for node := range ast.Preorder(file) {
			if literal, ok := node.(*ast.BasicLit); ok {
				literals++
				if flag.MatchString(foreign.ReplaceAllString(literal.Value, "")) || leftOver.MatchString(InFlags(literal.Value)) {
					t.Errorf("%s: %s names a flag, or an option that has none", path, literal.Value)
				}
			}
		}
		return err
	})
	if err != nil || literals == 0 {
		t.Errorf("got %v after %d literals", err, literals)
	}
}

func TestEachNameInAMessageExists(t *testing.T) {
	mdptest.Require(t, "go")
	for i := 0; i < len(flagNames); i += 2 {
		if got := InFlags(flagNames[i]); got != flagNames[i+1] {
			t.Errorf("%s becomes %s", flagNames[i], got)
		}
		pkg, name, _ := strings.Cut(strings.Fields(flagNames[i])[0], ".")
		doc := exec.CommandContext(t.Context(), "go", "doc", "dtshrink/"+pkg, name)
		if out, err := doc.CombinedOutput(); err != nil {
			t.Errorf("%s: %s", flagNames[i], out)
		}
	}
}
