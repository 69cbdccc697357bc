package viz

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os/exec"

	"dtshrink/tree"
)

// FindGraphviz returns an error that says how to install Graphviz, unless PNG and PDF can be made.
func FindGraphviz() error {
	if _, err := exec.LookPath("dot"); err != nil {
		return errors.New("PNG and PDF need Graphviz, but dot is not on the PATH; " +
			"install it with `apt-get install graphviz`, " +
			"`brew install graphviz` or `winget install graphviz`, or write an .svg file")
	}
	return nil
}

// WritePicture draws a tree in the format "svg", "png" or "pdf". The last two are drawn by Graphviz.
func WritePicture(ctx context.Context, w io.Writer, format string, root *tree.Node, o Options) error {
	if format == "svg" {
		return WriteSVG(w, root, o)
	}
	if format != "png" && format != "pdf" {
		return fmt.Errorf("unknown picture format %q", format)
	}
	var source, complaints bytes.Buffer
	if err := errors.Join(FindGraphviz(), WriteDOT(&source, root, o)); err != nil {
		return err
	}
	dot := exec.CommandContext(ctx, "dot", "-T"+format)
	if format == "png" {
		dot.Args = append(dot.Args, "-Gdpi=144")
	}
	dot.Stdin, dot.Stdout, dot.Stderr = &source, w, &complaints
	if err := dot.Run(); err != nil {
		return fmt.Errorf("dot failed: %w: %s", err, bytes.TrimSpace(complaints.Bytes()))
	}
	return nil
}
