package testkit

import (
	"runtime"
	"strconv"
	"strings"
	"testing"

	"google.golang.org/protobuf/proto"

	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
)

// LargeKBL returns a sample with everything in its container and Harness several times. In copy n, ids, part
// numbers and document numbers end in "-n".
func LargeKBL(tb testing.TB, sample string, copies int) string {
	tb.Helper()
	original, _, err := kbl.Read(tb.Context(), Sample(tb, sample), kbl.ReadOptions{MaxDepth: 100}, nil)
	if err != nil {
		tb.Fatal(err)
	}
	large, harness := proto.CloneOf(original), original.GetHarness().GetId()
	for n := 1; n < copies; n++ {
		twin, suffix := proto.CloneOf(original), "-"+strconv.Itoa(n)
		schema.Of(twin).Walk(func(object schema.Object) {
			object.SetID(object.ID() + suffix)
			object.EachReference(func(_ *schema.Field, id *string) {
				if *id != harness {
					*id += suffix
				}
			})
			for _, element := range []string{"Part_number", "Document_number"} {
				if number := object.Text(element); number != nil {
					object.SetText(element, new(*number+suffix))
				}
			}
		})
		appendObjects(schema.Of(large), schema.Of(twin))
		appendObjects(schema.Of(large.GetHarness()), schema.Of(twin.GetHarness()))
	}
	var text strings.Builder
	if err := kbl.Write(&text, large, nil); err != nil {
		tb.Fatal(err)
	}
	return text.String()
}

func appendObjects(to, from schema.Object) {
	for _, field := range to.Class.Fields {
		if kbl.HoldsObjects(to.Class, field) && field.Max != 1 {
			field.AppendAll(to, from)
		}
	}
}

// OnProcessors returns what work gives on some number of processors. No parallel test may be running.
func OnProcessors[T any](count int, work func() T) T {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(count))
	return work()
}
