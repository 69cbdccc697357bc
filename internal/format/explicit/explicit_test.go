package explicit_test

import (
	"testing"

	"dtshrink/internal/mdptest"
)

func TestScripts(t *testing.T) { mdptest.Scripts(t) }
