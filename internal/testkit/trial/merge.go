package trial

import (
	"slices"
	"strings"
	"testing"

	"google.golang.org/protobuf/proto"

	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/convert"
)

// Merged is one merge or diff.
type Merged struct {
	Outcome
	Changes   []*mapperv1.Change
	Conflicts []*mapperv1.Conflict
}

func together(options []*mapperv1.Options) *mapperv1.Options {
	all := &mapperv1.Options{}
	for _, option := range options {
		proto.Merge(all, option)
	}
	return all
}

// TryMerge merges a returned file into its original.
func TryMerge(t *testing.T, original, returned string, options ...*mapperv1.Options) Merged {
	t.Helper()
	files := convert.MergeFiles{Original: strings.NewReader(original), Returned: strings.NewReader(returned)}
	var out strings.Builder
	c, err := convert.Merge(t.Context(), &out, files, together(options), convert.Environment{})
	return Merged{Outcome{c.Result, out.String(), err}, c.Changes, c.Conflicts}
}

// MustMerge is TryMerge for files that must give a valid result.
func MustMerge(t *testing.T, original, returned string, options ...*mapperv1.Options) Merged {
	t.Helper()
	m := TryMerge(t, original, returned, options...)
	if m.Err != nil {
		t.Fatalf("%v\n%s", m.Err, m.Messages())
	}
	if verdict := Validate(t, m.Text); !verdict.Summary.GetValid() {
		t.Errorf("the result is not valid:\n%s", verdict.Messages())
	}
	return m
}

// MustDiff compares two files that may not be refused.
func MustDiff(t *testing.T, before, after string, options ...*mapperv1.Options) Merged {
	t.Helper()
	c, err := convert.Diff(t.Context(), strings.NewReader(before), strings.NewReader(after), together(options), convert.Environment{})
	m := Merged{Outcome: Outcome{Result: c.Result}, Changes: c.Changes}
	if err != nil {
		t.Fatalf("%v\n%s", err, m.Messages())
	}
	return m
}

// Lists fails unless the changes have exactly some texts.
func (m Merged) Lists(t *testing.T, want ...string) Merged {
	t.Helper()
	var got []string
	for _, change := range m.Changes {
		got = append(got, change.GetText())
	}
	if !slices.Equal(got, want) {
		t.Errorf("the changes are:\n%.3000s\nwant:\n%s\nThe diagnostics are:\n%.2000s", strings.Join(got, "\n"), strings.Join(want, "\n"),
			m.Messages())
	}
	return m
}

// Touches fails unless the changes are to exactly some objects.
func (m Merged) Touches(t *testing.T, want string) Merged {
	t.Helper()
	var names []string
	for _, change := range m.Changes {
		names = append(names, change.GetName())
	}
	Equal(t, "the changed objects", strings.Join(slices.Compact(names), ", "), want)
	return m
}
