package e2e

import (
	"slices"
	"strings"
	"testing"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	healthpb "google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"

	"github.com/kblstep/kblstep/client"
	"github.com/kblstep/kblstep/internal/testkit"
)

func TestTheRetryPolicyOfTheManualFires(t *testing.T) {
	_, policy, _ := strings.Cut(testkit.Read(t, testkit.Root("docs", "api.md")), "```json\n")
	policy, _, _ = strings.Cut(policy, "```")
	s, door := serve(t, "--max-streams=1"), testkit.Sample(t, "door.kbl")
	occupant := begin(t.Context(), t, dial(t, s.address), door)
	s.waitFor(t, "mapper_streams_in_flight", 1)
	c := connect(t, s.address, client.WithRetries(0), client.WithDialOptions(grpc.WithDefaultServiceConfig(policy)))
	answered := make(chan error, 1)
	go func() {
		_, err := c.Validate(t.Context(), strings.NewReader(door), nil)
		answered <- err
	}()
	eventually(t, "it has been turned away", func() bool { return strings.Contains(s.log(), `"reason":"OVERLOADED"`) })
	check(t, occupant.CloseSend())
	check(t, <-answered)
}

func TestTheRequestIDIsInTheHeadersOfAnAnswerAndTheTrailersOfARefusal(t *testing.T) {
	ctx := metadata.AppendToOutgoingContext(t.Context(), "x-request-id", "order-7")
	hasID := func(md metadata.MD) bool { return slices.Equal(md.Get("x-request-id"), []string{"order-7"}) }
	open, guarded := serve(t), serve(t, "--token-file", testkit.Write(t, t.TempDir(), "tokens", "secret"))
	for s, want := range map[*server]codes.Code{open: codes.OK, guarded: codes.Unauthenticated} {
		stream, err := connect(t, s.address).Service().MapToKbl(ctx) // without records, so no message carries the headers
		check(t, err)
		check(t, stream.CloseSend())
		_, _ = stream.Recv()
		header, _ := stream.Header()
		if want == codes.OK && !hasID(header) || want != codes.OK && (header != nil || !hasID(stream.Trailer())) {
			t.Errorf("a stream that ends in %v has the headers %v and the trailers %v", want, header, stream.Trailer())
		}
	}
	health := healthpb.NewHealthClient(dial(t, open.address))
	for name, want := range map[string]codes.Code{"liveness": codes.OK, "unknown": codes.NotFound} {
		var header, trailer metadata.MD
		_, err := health.Check(ctx, &healthpb.HealthCheckRequest{Service: name}, grpc.Header(&header), grpc.Trailer(&trailer))
		if status.Code(err) != want || hasID(header) != (want == codes.OK) || hasID(trailer) == (want == codes.OK) {
			t.Errorf("%s: %v, with the headers %v and the trailers %v", name, err, header, trailer)
		}
	}
}
