package schema_test

import (
	"slices"
	"testing"

	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/testkit"
)

func TestPresentHasExactlyTheFieldsWithValues(t *testing.T) {
	seen := 0
	schema.Of(testkit.Everything()).Walk(func(object schema.Object) {
		object = object.Clone()
		for _, cleared := range object.Class.Fields {
			want := slices.DeleteFunc(slices.Clone(object.Class.Fields), func(field *schema.Field) bool { return field.Len(object) == 0 })
			if got := slices.Collect(object.Class.Each(object.Present())); !slices.Equal(got, want) {
				t.Fatalf("%s before %s is cleared: got %d fields, want %d", object.Class.Name, cleared.Name, len(got), len(want))
			}
			seen += cleared.Len(object)
			cleared.Clear(object)
		}
	})
	if seen < 1000 {
		t.Errorf("only %d values were tried", seen)
	}
}

func TestEveryFieldFitsInASet(t *testing.T) {
	for _, class := range schema.Classes() {
		for i, field := range class.Fields {
			if field.Index != i || i >= 64 {
				t.Errorf("%s.%s is field %d, and has the index %d", class.Name, field.Name, i, field.Index)
			}
		}
	}
}
