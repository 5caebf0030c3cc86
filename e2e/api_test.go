package e2e

import (
	"encoding/json"
	"errors"
	"io"
	"strings"
	"testing"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/encoding/gzip"
	"google.golang.org/grpc/status"

	"github.com/kblstep/kblstep/client"
	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/testkit"
)

const service = "kblstep.mapper.v1.MapperService/"

func TestGrpcurlMapsARecordAndBack(t *testing.T) {
	grpcurl, s := testkit.Program(t, "grpcurl"), serve(t)
	answer := run(t, "", grpcurl, "-plaintext", "-d", `{"request_id":"1","kbl":{"external_reference":[{"id":"r1","document_type":"2D-Data set",
		"document_number":"DRW-100","change_level":"C","file_name":"board.pdf","data_format":"PDF"}]}}`, s.address, service+"MapToAp214")
	contains(t, answer, `"documentId": "DRW-100"`, `"externalId": "board.pdf"`, `"id": "2D-Data set"`)
	var back struct {
		RequestID string
		Kbl       struct{ ExternalReference json.RawMessage }
	}
	check(t, json.Unmarshal([]byte(run(t, answer, grpcurl, "-plaintext", "-d", "@", s.address, service+"MapToKbl")), &back))
	want := `[{"id":"r1","documentType":"2D-Dataset","documentNumber":"DRW-100","changeLevel":"C","fileName":"board.pdf","dataFormat":"PDF"}]`
	if got := strings.Join(strings.Fields(string(back.Kbl.ExternalReference)), ""); got != want || back.RequestID != "1" {
		t.Errorf("request %q gave %s", back.RequestID, got)
	}
	contains(t, run(t, "", grpcurl, "-plaintext", s.address, "list"), "grpc.health.v1.Health", "grpc.reflection.v1.ServerReflection",
		"grpc.reflection.v1alpha.ServerReflection")
}

func record() *kblv1.KblContainer {
	return &kblv1.KblContainer{
		ExternalReference: []*kblv1.ExternalReference{
			{Id: "r", DocumentType: new("t"), DocumentNumber: new("n"), ChangeLevel: new("1"), DataFormat: new("PDF")},
		},
	}
}

func TestABadRecordIsAnsweredAndTheStreamGoesOn(t *testing.T) {
	stub := connect(t, serve(t).address).Service()
	forward, err := stub.MapToAp214(t.Context())
	check(t, err)
	huge := record()
	huge.ExternalReference[0].FileName = new(strings.Repeat("x", 4<<20-1000))
	withEmptyWire := &kblv1.Harness{GeneralWireOccurrence: []*kblv1.GeneralWireOccurrence{{}}}
	for _, c := range []struct {
		request *mapperv1.MapToAp214Request
		code    string
	}{
		{&mapperv1.MapToAp214Request{Kbl: &kblv1.KblContainer{ExternalReference: []*kblv1.ExternalReference{{Id: "r"}}}}, "MISSING_VALUE"},
		{&mapperv1.MapToAp214Request{}, "EMPTY_INPUT"},
		{&mapperv1.MapToAp214Request{Kbl: record(), Options: &mapperv1.Options{KblVersion: "9"}}, "BAD_OPTION"},
		{&mapperv1.MapToAp214Request{Kbl: &kblv1.KblContainer{Harness: withEmptyWire}}, "MISSING_VALUE"},
		{&mapperv1.MapToAp214Request{Kbl: huge}, "TOO_LARGE"},
		{&mapperv1.MapToAp214Request{Kbl: record()}, ""},
	} {
		c.request.RequestId = "for " + c.code
		check(t, forward.Send(c.request))
		response, err := forward.Recv() // before the next is sent
		check(t, err)
		code := append(response.GetDiagnostics(), nil)[0].GetCode()
		if response.GetRequestId() != c.request.GetRequestId() || code != c.code || (response.GetAp214() == nil) != (c.code != "") {
			t.Errorf("want %q, got %.500v", c.code, response)
		}
	}

	backward, err := stub.MapToKbl(t.Context())
	check(t, err)
	file := &ap214v1.DocumentFile{Key: "f", FileId: new("a.pdf")}
	check(t, backward.Send(&mapperv1.MapToKblRequest{Ap214: &ap214v1.Model{DocumentFile: []*ap214v1.DocumentFile{file, file}}}))
	check(t, backward.Send(&mapperv1.MapToKblRequest{Ap214: &ap214v1.Model{DocumentFile: []*ap214v1.DocumentFile{file}}}))
	if bad, err := backward.Recv(); err != nil || bad.GetKbl() != nil || bad.GetDiagnostics()[0].GetCode() != "DUPLICATE_ID" {
		t.Errorf("got %v, %v", bad, err)
	}
	if good, err := backward.Recv(); err != nil || good.GetKbl().GetExternalReference()[0].GetFileName() != "a.pdf" {
		t.Errorf("got %v, %v", good, err)
	}
}

func TestOptionsMayComeAloneWithAChunkOrNotAtAll(t *testing.T) {
	connection, err := grpc.NewClient(serve(t).address, grpc.WithTransportCredentials(insecure.NewCredentials()),
		grpc.WithDefaultCallOptions(grpc.UseCompressor(gzip.Name)))
	check(t, err)
	defer connection.Close()
	door := []byte(testkit.Sample(t, "door.kbl"))
	options := &mapperv1.Options{To: mapperv1.Format_FORMAT_STEP}
	convert := func(requests ...*mapperv1.ConvertRequest) (string, *mapperv1.ConvertResponse, error) {
		stream, err := mapperv1.NewMapperServiceClient(connection).Convert(t.Context())
		check(t, err)
		for _, request := range requests {
			check(t, stream.Send(request))
		}
		check(t, stream.CloseSend())
		return collect(stream)
	}
	want := run(t, string(door), mapper, "convert", "-")
	for name, requests := range map[string][]*mapperv1.ConvertRequest{
		"alone":        {{Options: options}, {Chunk: door}},
		"with a chunk": {{Options: options, Chunk: door[:1]}, {}, {Chunk: door[1:]}},
		"none":         {{Chunk: door}},
	} {
		got, last, err := convert(requests...)
		if s := last.GetSummary(); err != nil || got != want || s.GetOutputBytes() != uint64(len(want)) || s.GetParts() != 2 ||
			s.GetInputFormat() != mapperv1.Format_FORMAT_KBL {
			t.Errorf("%s: %v, %d bytes, then %v", name, err, len(got), last)
		}
	}
	for name, requests := range map[string][]*mapperv1.ConvertRequest{"late options": {{Chunk: door}, {Options: options}}, "no message": nil} {
		if _, _, err := convert(requests...); status.Code(err) != codes.InvalidArgument {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestARefusalHasItsDiagnosticsAndASmallStatus(t *testing.T) {
	faults := `<KBL_container id="a" version_id="2">` + strings.Repeat(`<Node id="`+strings.Repeat("n", 5000)+`"/>`, 500) + "</KBL_container>"
	result, err := connect(t, serve(t).address).Convert(t.Context(), io.Discard, strings.NewReader(faults), nil)
	refusal, refused := errors.AsType[*client.RefusedError](err)
	if !refused || refusal.Code != "DUPLICATE_ID" || len(refusal.Error()) > 1000 || len(result.Diagnostics) < 200 || result.Summary != nil {
		t.Errorf("got %d diagnostics and %v", len(result.Diagnostics), err)
	}
}

func TestTheCommandBehavesAlikeWithAServer(t *testing.T) {
	s := serve(t)
	inputs := []string{
		testkit.Sample(t, "door.kbl"),
		testkit.Sample(t, "cases/text_raw_latin1.stp"),
		"<KBL_container>\xff",
		"",
		largeKBL(t, 1<<20),
	}
	for _, input := range inputs {
		commands := [][]string{
			{"convert", "-"},
			{"convert", "-", "--strict", "--to", "kbl-json"},
			{"validate", "-"},
			{"validate", "-", "--json"},
		}
		for _, args := range commands {
			wantOut, wantErr, wantCode := attempt(t, input, mapper, args...)
			out, errOut, code := attempt(t, input, mapper, append(args, "--server", s.address)...)
			if out != wantOut || errOut != wantErr || code != wantCode {
				t.Errorf("%v of %.20q: exit code %d and\n%s\nbut in process %d and\n%s", args, input, code, errOut, wantCode, wantErr)
			}
		}
	}
	contains(t, run(t, "", mapper, "health", "--server", s.address), "SERVING")
	check(t, s.Process.Kill())
	<-s.done
	if _, stderr, code := attempt(t, "x", mapper, "convert", "-", "--server", s.address, "--retries=0"); code != 3 ||
		!strings.Contains(stderr, s.address) {
		t.Errorf("without a server: exit code %d, %s", code, stderr)
	}
}
