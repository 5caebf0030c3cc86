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

func TestFilesInTheWrongOrderAreToldSo(t *testing.T) {
	c, door := connect(t, serve(t).address), []byte(testkit.Sample(t, "door.kbl"))
	for name, requests := range map[string][]*mapperv1.MergeRequest{
		"swapped":        {{ReturnedChunk: door}, {OriginalChunk: door}},
		"mixed":          {{OriginalChunk: door[:100]}, {ReturnedChunk: door}, {OriginalChunk: door[100:]}},
		"the base first": {{BaseChunk: door}, {OriginalChunk: door}, {ReturnedChunk: door}},
		"the base amid":  {{OriginalChunk: door}, {BaseChunk: door}, {ReturnedChunk: door}},
	} {
		stream, err := c.Service().Merge(t.Context())
		check(t, err)
		for _, request := range requests {
			if err := stream.Send(request); !errors.Is(err, io.EOF) {
				check(t, err)
			}
		}
		check(t, stream.CloseSend())
		for err == nil {
			_, err = stream.Recv()
		}
		if status.Code(err) != codes.InvalidArgument || !strings.Contains(err.Error(), "wrong order") {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestSwappedFilesOfAMergeAreToldSo(t *testing.T) {
	step, kbl := strings.NewReader(testkit.Sample(t, "door.stp")), strings.NewReader(testkit.Sample(t, "door.kbl"))
	comparison, err := connect(t, serve(t).address).Merge(t.Context(), io.Discard, step, kbl, nil)
	contains(t, fmt.Sprint(err), "the KBL comes first")
	if said := fmt.Sprint(comparison.Diagnostics); strings.Contains(said, "--base") {
		t.Errorf("it also says %s", said)
	}
}

func TestAServerShowsAsTheCommandDoes(t *testing.T) {
	s, kbl := serve(t), testkit.Root("testdata", "tailgate.kbl")
	changed := testkit.Write(t, t.TempDir(), "new.kbl", testkit.Replace(t, testkit.Read(t, kbl), "<Wire_number>22<", "<Wire_number>122<"))
	for _, args := range [][]string{{"view", kbl}, {"view", changed, "--against", kbl}, {"view", "-"}} {
		want, wantSaid, wantCode := attempt(t, "<KBL", mapper, args...)
		got, said, code := attempt(t, "<KBL", mapper, append(args, "--server", s.address)...)
		if got != want || said != wantSaid || code != wantCode {
			t.Errorf("%q on a server ends with %d and %d bytes, and says\n%s\nnot\n%s", args, code, len(got), said, wantSaid)
		}
	}
	eventually(t, "all three are logged", func() bool { return strings.Count(s.log(), `"grpc.method":"View"`) == 3 })

	t.Setenv("MAPPER_SERVER", "127.0.0.1:1")
	contains(t, run(t, "", mapper, "view", kbl), "Tailgate harness")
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

func TestAServerMergesWithABase(t *testing.T) {
	s, base := serve(t), testkit.Sample(t, "tailgate.kbl")
	ours := testkit.Replace(t, base, "<Wire_number>22<", "<Wire_number>122<")
	theirs := testkit.Replace(t, base, "<Wire_number>22<", "<Wire_number>222<")
	c := connect(t, s.address)
	merge := func(base string, prefer mapperv1.Prefer) (string, client.Merged, error) {
		var out strings.Builder
		files := []io.Reader{strings.NewReader(ours), strings.NewReader(theirs), strings.NewReader(base)}
		merged, err := c.MergeWithBase(t.Context(), &out, files[0], files[1], files[2], &mapperv1.Options{Prefer: prefer})
		return out.String(), merged, err
	}
	text, merged, err := merge(base, mapperv1.Prefer_PREFER_UNSPECIFIED)
	if refusal, isRefused := errors.AsType[*client.RefusedError](err); !isRefused || refusal.Code != "CONFLICT" || text != "" {
		t.Fatalf("got %v and %d bytes", err, len(text))
	}
	contains(t, merged.Conflicts[0].GetText(), "base 22; ours 122; theirs 222")
	text, merged, err = merge(base, mapperv1.Prefer_PREFER_THEIRS)
	check(t, err)
	contains(t, text, "<Wire_number>222<")
	if summary := merged.Summary; summary.GetConflicts() != 1 || summary.GetChanges() != 1 || summary.GetBaseBytes() != uint64(len(base)) {
		t.Errorf("the summary is %v", summary)
	}
	if _, merged, _ = merge("<KBL", mapperv1.Prefer_PREFER_OURS); merged.Diagnostics[0].GetInput() != mapperv1.Input_INPUT_BASE {
		t.Errorf("a broken base gives %v", merged.Diagnostics)
	}

	dir := t.TempDir()
	args := []string{"merge", testkit.Write(t, dir, "a.kbl", ours), testkit.Write(t, dir, "b.kbl", theirs), "--base", "-"}
	_, want, _ := attempt(t, base, mapper, args...)
	if _, got, code := attempt(t, base, mapper, append(args, "--server", s.address)...); got != want || code != 1 {
		t.Errorf("on a server the command ends with %d, and says\n%s\nnot\n%s", code, got, want)
	}
}

func TestTheClientNoticesThatABaseWasNotUsed(t *testing.T) {
	original, returned := strings.NewReader(testkit.Sample(t, "door.kbl")), strings.NewReader(testkit.Sample(t, "door.stp"))
	_, err := connect(t, serve(t).address).MergeWithBase(t.Context(), io.Discard, original, returned, strings.NewReader(""), nil)
	if !errors.Is(err, client.ErrBaseIgnored) {
		t.Errorf("got %v", err)
	}
}
