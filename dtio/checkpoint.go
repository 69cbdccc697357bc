package dtio

import (
	"encoding/json"
	"io"
	"strings"

	"dtshrink/tree"
)

// Job is what a checkpoint was made for.
type Job struct {
	Property  string `json:"property"`
	Constants string `json:"constants"`
	Budget    string `json:"budget"` // any other settings that decide which trees are acceptable
}

// String joins the fields.
func (j Job) String() string {
	return strings.Join(strings.Fields(j.Property+" "+j.Constants+" "+j.Budget), " ")
}

// IsLike reports whether two jobs are the same but for spaces.
func (j Job) IsLike(other Job) bool {
	return strings.ReplaceAll(j.String(), " ", "") == strings.ReplaceAll(other.String(), " ", "")
}

// WriteCheckpoint is WriteJSON with a job in the root, under the key dtshrink_job. Read returns it with the tree.
func WriteCheckpoint(w io.Writer, root *tree.Node, job Job) error {
	stamp, err := json.Marshal(job)
	if err != nil {
		return err
	}
	return writeJSON(w, root, `, "dtshrink_job": `+string(stamp))
}
