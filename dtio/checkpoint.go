package dtio

import (
	"encoding/json"
	"fmt"
	"io"
	"strings"

	"dtshrink/internal/certify/verdict"
	"dtshrink/tree"
)

// Job records what a tree was made for. Package check makes and reads it.
type Job struct {
	Property  string `json:"property"`
	Constants string `json:"constants"`
	Budget    string `json:"budget"` // all else that was asked, as the flags of the command

	// Properties is the content of the property file, if Property and Budget refer to anything in it.
	Properties string `json:"properties,omitempty"`
	// Name, if set, picks the property from Properties or from a JANI model.
	Name string `json:"name,omitempty"`
	// FromInput says that some requirements were measured from the value of an input. Thresholds then has the worst
	// value that each requirement allowed, unless any had several starts.
	FromInput  bool   `json:"from_input,omitempty"`
	Thresholds string `json:"thresholds,omitempty"`

	record
}

// record has what Job.Budget spells, as a struct. Files of earlier releases lack it.
type record = verdict.Carried[verdict.Record]

// jsonJob is a job in a file. Programs search such a file for a name in quotes, to see whether the tree tests it. So
// the ignored variables, on which no verdict depends, stand only among the flags.
type jsonJob struct {
	Job
	Asked *verdict.Asked `json:"asked,omitempty"`
}

// job returns the job of a file, which may have none. It warns if the file's two forms of what was asked disagree.
func (j *jsonJob) job(file string) (job *Job, warnings []string) {
	if j == nil {
		return nil, nil
	} else if j.Asked == nil {
		return &j.Job, nil
	}
	j.Asked.Ignore = verdict.IgnoredIn(j.Budget)
	if j.Asked.Flags() != j.Budget {
		return &j.Job, []string{fmt.Sprintf(`%s: in the record, "asked" says %q, but "budget" says %q, which is followed`,
			file, j.Asked.Flags(), j.Budget)}
	}
	verdict.Put(&j.Job, j.Asked.Record())
	return &j.Job, nil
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
	stored := jsonJob{Job: job}
	if asked, agrees := verdict.In(&job).Asked(job.Budget); agrees {
		asked.Ignore, stored.Asked = nil, &asked
	}
	var stamp strings.Builder
	encoder := json.NewEncoder(&stamp)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(stored); err != nil {
		return err
	}
	return writeJSON(w, root, `, "dtshrink_job": `+strings.TrimSpace(stamp.String()))
}
