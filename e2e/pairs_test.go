package e2e

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/kblstep/kblstep/client"
	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/testkit"
)

func TestAServerMergesAndComparesAsTheCommandDoes(t *testing.T) {
	s, original, returned := serve(t), testkit.Root("testdata", "tailgate.kbl"), testkit.Root("testdata", "tailgate-returned.stp.gz")
	merged := testkit.Write(t, t.TempDir(), "merged.kbl", run(t, "", mapper, "merge", original, returned))
	for command, second := range map[string]string{"merge": returned, "diff": merged} {
		want, wantMessages, _ := attempt(t, "", mapper, command, original, second)
		got, messages, code := attempt(t, "", mapper, command, original, second, "--server", s.address)
		if got != want || messages != wantMessages || code != 0 {
			t.Errorf("%s on a server ends with %d and says\n%s\nnot\n%s", command, code, messages, wantMessages)
		}
		contains(t, got+messages, "X3 moved by")
	}
	_, metrics := s.get(t, "/metrics")
	contains(t, metrics, `"Merge"`, `"Diff"`)
}

func TestTheClientSaysWhichFileIsRefused(t *testing.T) {
	c, lamp := connect(t, serve(t, "--max-step-size=20KB").address), testkit.Sample(t, "lamp.kbl")
	for reason, returned := range map[string]string{
		"OTHER_HARNESS": testkit.Sample(t, "door.stp"),
		"TOO_LARGE":     testkit.Sample(t, "tailgate-returned.stp.gz"),
		"EMPTY_INPUT":   "",
	} {
		var out strings.Builder
		result, err := c.Merge(t.Context(), &out, strings.NewReader(lamp), strings.NewReader(returned), nil)
		refusal, isRefused := errors.AsType[*client.RefusedError](err)
		if !isRefused || refusal.Code != reason || out.Len() > 0 {
			t.Fatalf("got %v and %d bytes, want %s and none", err, out.Len(), reason)
		}
		if input := result.Diagnostics[0].GetInput(); input != mapperv1.Input_INPUT_SECOND {
			t.Errorf("%s is said of %v", reason, input)
		}
	}
}

func TestTheFirstFileMustComeFirst(t *testing.T) {
	stream, err := connect(t, serve(t).address).Service().Diff(t.Context())
	check(t, err)
	door := []byte(testkit.Sample(t, "door.kbl"))
	for _, request := range []*mapperv1.DiffRequest{{OldChunk: door[:100]}, {NewChunk: door}, {OldChunk: door[100:]}} {
		if err := stream.Send(request); !errors.Is(err, io.EOF) {
			check(t, err)
		}
	}
	check(t, stream.CloseSend())
	for err == nil {
		_, err = stream.Recv()
	}
	if status.Code(err) != codes.InvalidArgument {
		t.Errorf("got %v", err)
	}
}

func TestAServerInspectsAsTheCommandDoes(t *testing.T) {
	s := serve(t)
	var many strings.Builder // more than one message can hold
	for i := range 30_000 {
		fmt.Fprintf(&many, `<Accessory id="a%d"><Part_number>%0200[1]d</Part_number></Accessory>`, i)
	}
	for _, input := range []string{testkit.Sample(t, "tailgate.kbl"), "<KBL_container>" + many.String() + "</KBL_container>", "<KBL"} {
		want, wantMessages, wantCode := attempt(t, input, mapper, "inspect", "--json", "-")
		got, messages, code := attempt(t, input, mapper, "inspect", "--json", "-", "--server", s.address)
		if got != want || messages != wantMessages || code != wantCode || got == "" && code != 1 {
			t.Errorf("a server gives %d bytes and %d, not %d bytes and %d:\n%s", len(got), code, len(want), wantCode, messages)
		}
	}
}
