package dtio

import (
	"encoding/json"
	"io"
	"strings"

	"dtshrink/tree"
)

// Job records what a tree was made for. Package check makes and reads it.
type Job struct {
	Property  string `json:"property"`
	Constants string `json:"constants"`
	Budget    string `json:"budget"` // any other settings that decide which trees are acceptable

	// Properties is the content of the property file, if Property and Budget refer to anything in it.
	Properties string `json:"properties,omitempty"`
	// Name, if set, picks the property from Properties or from a JANI model.
	Name string `json:"name,omitempty"`
	// FromInput says that some requirements were measured from the value of an input. Thresholds then has the worst
	// value that each requirement allowed, unless any had several starts.
	FromInput  bool   `json:"from_input,omitempty"`
	Thresholds string `json:"thresholds,omitempty"`
}

// String joins the fields.
func (j Job) String() string {
	return strings.Join(strings.Fields(j.Property+" "+j.Constants+" "+j.Budget), " ")
}

// IsLike reports whether two jobs are the same but for spaces.
func (j Job) IsLike(other Job) bool {
	// Earlier releases wrote the default budget even where the property has a threshold.
	plain := strings.NewReplacer(" --error 0.01 ", "", " ", "")
	return plain.Replace(j.String()+" ") == plain.Replace(other.String()+" ")
}

// WriteCheckpoint is WriteJSON with a job in the root, under the key dtshrink_job. Read returns it with the tree.
func WriteCheckpoint(w io.Writer, root *tree.Node, job Job) error {
	var stamp strings.Builder
	encoder := json.NewEncoder(&stamp)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(job); err != nil {
		return err
	}
	return writeJSON(w, root, `, "dtshrink_job": `+strings.TrimSpace(stamp.String()))
}
