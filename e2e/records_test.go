package e2e

import (
	"errors"
	"io"
	"net/http"
	"strconv"
	"strings"
	"testing"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/encoding/gzip"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/types/known/emptypb"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
)

type recordStream = grpc.BidiStreamingClient[mapperv1.MapToAp214Request, mapperv1.MapToAp214Response]

func numberedRecord(number int) *mapperv1.MapToAp214Request {
	reference := &kblv1.ExternalReference{
		Id: "r1", DocumentType: new("2D"), DocumentNumber: new("DRW-" + strconv.Itoa(number)), ChangeLevel: new("C"), DataFormat: new("PDF"),
	}
	return &mapperv1.MapToAp214Request{
		RequestId: strconv.Itoa(number), Kbl: &kblv1.KblContainer{ExternalReference: []*kblv1.ExternalReference{reference}},
	}
}

// answersUntilTheEnd returns the request id of each, or the code of its refusal.
func answersUntilTheEnd(stream recordStream) (answers []string, err error) {
	for {
		response, err := stream.Recv()
		if err != nil {
			return answers, err
		}
		if response.GetAp214() == nil {
			answers = append(answers, response.GetDiagnostics()[0].GetCode())
		} else {
			answers = append(answers, response.GetRequestId())
		}
	}
}

func TestRecordsBeforeOneThatIsTooLargeAreAllAnswered(t *testing.T) {
	const good = 200
	stub := connect(t, serve(t).address).Service()
	for name, options := range map[string][]grpc.CallOption{"plain": nil, "gzip": {grpc.UseCompressor(gzip.Name)}} {
		for range 5 {
			stream, err := stub.MapToAp214(t.Context(), options...)
			check(t, err)
			go func() {
				for number := range good {
					_ = stream.Send(numberedRecord(number)) // a failure shows in the answers
				}
				_ = stream.Send(&mapperv1.MapToAp214Request{RequestId: strings.Repeat("x", 5<<20)})
			}()
			answers, err := answersUntilTheEnd(stream)
			if len(answers) != good || answers[good-1] != strconv.Itoa(good-1) || status.Code(err) != codes.ResourceExhausted {
				t.Fatalf("%s: %d of %d are answered, and then: %v", name, len(answers), good, err)
			}
		}
	}
}

func TestARecordThatIsCutShortDoesNotEndTheStream(t *testing.T) {
	stream, err := connect(t, serve(t).address).Service().MapToAp214(t.Context())
	check(t, err)
	cut := &emptypb.Empty{}
	cut.ProtoReflect().SetUnknown([]byte("\x12\x09abc")) // a field of nine bytes has three
	check(t, errors.Join(stream.Send(numberedRecord(1)), stream.SendMsg(cut), stream.Send(numberedRecord(3)), stream.CloseSend()))
	answers, err := answersUntilTheEnd(stream)
	if got := strings.Join(answers, " "); got != "1 PROTOBUF_SYNTAX 3" || !errors.Is(err, io.EOF) {
		t.Errorf("got %q, and then: %v", got, err)
	}
}

func TestAMessageThatIsCutOffIsNoErrorOfOurs(t *testing.T) {
	s := serve(t)
	var onlyHTTP2 http.Protocols
	onlyHTTP2.SetUnencryptedHTTP2(true)
	for _, rpc := range []string{"MapToAp214", "Convert"} {
		request := newPost(t.Context(), t, "http://"+s.address+"/"+service+rpc, body("\x00\x00\x00\x00\x09abc")) // nine bytes are announced
		request.Header.Set("Content-Type", "application/grpc")
		_, err := exchange(&http.Client{Transport: &http.Transport{Protocols: &onlyHTTP2}}, request)
		check(t, err)
	}
	eventually(t, "both are logged", func() bool { return strings.Count(s.log(), "finished call") == 2 })
	if log := s.log(); strings.Contains(log, `"level":"ERROR"`) || strings.Count(log, `"reason":"PROTOBUF_SYNTAX"`) != 2 {
		t.Error(log)
	}
}
