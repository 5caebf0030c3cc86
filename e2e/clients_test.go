package e2e

import (
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/types/known/emptypb"

	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/testkit"
)

func TestEachClientPassesFiftyMegabytes(t *testing.T) {
	skipIfShort(t)
	s, dir, text := serve(t), t.TempDir(), largeKBL(t, 50_000_000)
	input := testkit.Write(t, dir, "large.kbl", text)
	want := run(t, "", mapper, "convert", input)
	same := func(t *testing.T, got string) {
		t.Helper()
		if got != want {
			t.Errorf("%d bytes differ from the %d made in process", len(got), len(want))
		}
	}
	t.Run("command", func(t *testing.T) { same(t, run(t, "", mapper, "convert", input, "--server", s.address)) })
	t.Run("node", func(t *testing.T) {
		run(t, "", testkit.Program(t, "node"), nodeExample(t), s.address, "convert", input, filepath.Join(dir, "node.stp"))
		same(t, testkit.Read(t, filepath.Join(dir, "node.stp")))
	})
	t.Run("grpcurl", func(t *testing.T) {
		var requests, got strings.Builder
		for chunk := range slices.Chunk([]byte(text), 1<<20) {
			requests.WriteString(protojson.Format(&mapperv1.ConvertRequest{Chunk: chunk}))
		}
		printed := run(t, requests.String(), testkit.Program(t, "grpcurl"), "-plaintext", "-d", "@", s.address, service+"Convert")
		responses := json.NewDecoder(strings.NewReader(printed))
		for responses.More() {
			var response struct{ Chunk []byte }
			check(t, responses.Decode(&response))
			got.Write(response.Chunk)
		}
		same(t, got.String())
	})
}

func nodeExample(t *testing.T) string {
	t.Helper()
	if _, err := os.Stat(testkit.Root("examples/node/node_modules")); err != nil {
		testkit.Missing(t, "examples/node/node_modules (npm ci)")
	}
	return testkit.Root("examples/node/client.js")
}

func TestNodeStreamsRecordsAndSeesRefusals(t *testing.T) {
	node, example, s, dir := testkit.Program(t, "node"), nodeExample(t), serve(t), t.TempDir()
	contains(t, run(t, "", node, example, s.address, "records", "D-1", "D-2"),
		`D-1 [{"key":"r1:document","documentId":"D-1"}]`+"\n"+`D-2 [{"key":"r1:document","documentId":"D-2"}]`)
	_, stderr, code := attempt(t, "", node, example, s.address, "convert", testkit.Write(t, dir, "bad.kbl", "<svg/>"),
		filepath.Join(dir, "out"))
	if left, _ := os.ReadDir(dir); code != 1 || !strings.Contains(stderr, "UNSUPPORTED_FORMAT") || len(left) != 1 {
		t.Errorf("exit code %d, %d files: %s", code, len(left), stderr)
	}
}

func TestARecordWithInvalidUTF8DoesNotEndTheStream(t *testing.T) {
	stream, err := connect(t, serve(t).address).Service().MapToAp214(t.Context())
	check(t, err)
	undecodable := &emptypb.Empty{}
	undecodable.ProtoReflect().SetUnknown(protowire.AppendString(protowire.AppendTag(nil, 1, protowire.BytesType), "a\xff"))
	check(t, stream.SendMsg(undecodable))
	check(t, stream.Send(&mapperv1.MapToAp214Request{Kbl: record()}))
	if response, err := stream.Recv(); err != nil || response.GetRequestId() != "a\uFFFD" ||
		response.GetDiagnostics()[0].GetCode() != "PROTOBUF_SYNTAX" {
		t.Errorf("got %v, %v", response, err)
	}
	if response, err := stream.Recv(); response.GetAp214() == nil {
		t.Errorf("the next record got %v, %v", response, err)
	}
}
