package server

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"testing"

	"google.golang.org/protobuf/proto"

	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
)

func TestBatchesGoByBytesAndKeepEveryEntry(t *testing.T) {
	var changes []*mapperv1.Change
	for i := range 300 {
		changes = append(changes, &mapperv1.Change{Text: strconv.Itoa(i) + strings.Repeat("x", 30_000)})
	}
	var received []*mapperv1.Change
	messages := 0
	err := sendBatches(changes, func(batch []*mapperv1.Change) error {
		if size := proto.Size(&mapperv1.DiffResponse{Changes: batch}); size > 256<<10 {
			t.Errorf("a message has %d bytes", size)
		}
		received, messages = append(received, batch...), messages+1
		return nil
	})
	if err != nil || !slices.Equal(received, changes) || messages != 38 { // 8 fit in one
		t.Errorf("%d changes came in %d messages, and then %v", len(received), messages, err)
	}
}

func TestOnlyAnEntryThatFitsNoMessageIsShortened(t *testing.T) {
	fits, huge := strings.Repeat("x", 3<<20), "first"+strings.Repeat("x", 5<<20)+"last"
	var texts []string
	err := sendBatches([]*mapperv1.Change{{Text: fits}, {Text: huge}}, func(batch []*mapperv1.Change) error {
		texts = append(texts, batch[0].GetText())
		return nil
	})
	if err != nil || len(texts) != 2 || texts[0] != fits {
		t.Fatalf("got %d texts and %v", len(texts), err)
	}
	if short := texts[1]; len(short) > 64<<10 || !strings.HasPrefix(short, "first") || !strings.HasSuffix(short, "last") {
		t.Errorf("the huge text has %d bytes: %.50s", len(short), short)
	}
}

func TestSendingStopsAtAFailure(t *testing.T) {
	large := &mapperv1.Change{Text: strings.Repeat("x", 200<<10)}
	calls := 0
	err := sendBatches([]*mapperv1.Change{large, large}, func([]*mapperv1.Change) error {
		calls++
		return io.ErrClosedPipe
	})
	if !errors.Is(err, io.ErrClosedPipe) || calls != 1 {
		t.Errorf("%d calls, and %v", calls, err)
	}
}

func TestAPartThatFitsNoMessageIsContinued(t *testing.T) {
	harness := &mapperv1.Inspection_Part{Key: "harness"}
	for i := range 60_000 {
		harness.Documents = append(harness.Documents, fmt.Sprintf("%0100d", i))
	}
	whole := &mapperv1.Inspection{
		Format: mapperv1.Format_FORMAT_KBL, Parts: []*mapperv1.Inspection_Part{{Key: "before"}, harness, {Key: "after"}},
		OptionCodes: []string{"LHD"},
	}
	got, continued := &mapperv1.Inspection{}, 0
	err := sendInspection(whole, func(response *mapperv1.InspectResponse) error {
		if size := proto.Size(response); size > 4<<20 {
			t.Errorf("a message has %d bytes", size)
		}
		if response.GetContinuesEntry() {
			continued++
			proto.Merge(got.GetParts()[len(got.GetParts())-1], response.GetInspection().GetParts()[0])
		} else {
			proto.Merge(got, response.GetInspection())
		}
		return nil
	})
	if err != nil || continued == 0 || !proto.Equal(got, whole) {
		t.Errorf("%d parts, %d times continued, and %v", len(got.GetParts()), continued, err)
	}
}
