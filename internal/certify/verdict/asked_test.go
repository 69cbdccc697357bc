package verdict

import (
	"reflect"
	"testing"

	"dtshrink/internal/certify/allowed"
	"dtshrink/internal/certify/requirement"
)

// The lines are those that the releases wrote.
func TestBothFormsOfARecordAskTheSame(t *testing.T) {
	for line, want := range map[string]Asked{
		"--error 0.01": {Budget: new(requirement.Budget)},
		"--abs-error 1e+21 --baseline input --strict": {Budget: &requirement.Budget{Kind: requirement.Absolute, Loss: 1e21},
			FromInput: true, Strict: true},
		`--max-nodes 0 --depth 2 --from 'x<2' --keep crash --keep 'P>=1 [F x'\''=1]' --also K=2,N=4 --ignore a,b ` +
			`--tests equal --keep-error 0`: {MaxNodes: new(0), MaxDepth: new(2), From: "x<2",
			Keep: []string{"crash", "P>=1 [F x'=1]"}, Also: []map[string]string{{"K": "2", "N": "4"}},
			Ignore: []string{"a", "b"}, Tests: []string{"equal"}, KeepError: new(0.0)},
		"":                         {Rule: allowed.Exactly},
		"--determinize --ignore h": {Rule: allowed.One, Ignore: []string{"h"}},
		"--prefer maxnorm":         {Rule: allowed.GreatestNorm},
	} {
		property := "Pmax=? [F true]"
		if want.Rule != "" {
			property = TableProperty
		}
		if _, agrees := want.Record().Asked(line); !agrees {
			t.Errorf("the flags are %q, want %q", want.Flags(), line)
		}
		// A line that was changed by hand, or by a program, goes before the struct.
		for _, record := range []Record{want.Record(), "", Asked{MaxNodes: new(7)}.Record()} {
			if got, err := record.Read(property, line); err != nil || !reflect.DeepEqual(got, want) {
				t.Errorf("%q beside %q: got %+v and %v", record, line, got, err)
			}
		}
	}
}

func TestALineOfALaterReleaseIsRefused(t *testing.T) {
	for _, line := range []string{"--later", "--prefer none", "--values q", "--error x"} {
		if got, err := Record("").Read(TableProperty, line); err == nil {
			t.Errorf("%s: got %+v", line, got)
		}
	}
}
