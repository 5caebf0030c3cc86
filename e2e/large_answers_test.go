package e2e

import (
	"context"
	"errors"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"

	"github.com/kblstep/kblstep/client"
	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/testkit"
)

func TestAnswersOfAnySizeReachADefaultClient(t *testing.T) {
	skipIfShort(t)
	s := serveHTTP(t, "--memory-budget=2GiB")
	c, before, after := connect(t, s.address), shape(t, "long-id 300"), shape(t, "long-id 300 changed")
	comparison, err := c.Diff(t.Context(), strings.NewReader(before), strings.NewReader(after), nil)
	if size := proto.Size(&mapperv1.DiffResponse{Changes: comparison.Changes}); err != nil || len(comparison.Changes) != 300 || size < 4<<20 {
		t.Errorf("%d changes of %d bytes, and %v", len(comparison.Changes), size, err)
	}

	bom := shape(t, "bom 90000")
	description, err := c.Inspect(t.Context(), strings.NewReader(bom), nil)
	check(t, err)
	isHarness := func(part *mapperv1.Inspection_Part) bool { return len(part.GetComponents()) == 90_000 }
	if parts := description.Inspection.GetParts(); len(parts) != 90_002 || !slices.ContainsFunc(parts, isHarness) {
		t.Errorf("%d parts", len(parts))
	}
	overHTTP := &mapperv1.InspectResponse{}
	check(t, protojson.Unmarshal([]byte(s.post(t, "/v1/inspect", body(bom)).body), overHTTP))
	if !proto.Equal(overHTTP.GetInspection(), description.Inspection) {
		t.Error("the inspection over HTTP is another")
	}
}

// beginDiff sends two files, and reads the first message of the answer.
func beginDiff(t *testing.T, s *server, before, after string) (mapperv1.MapperService_DiffClient, error) {
	t.Helper()
	stream, err := mapperv1.NewMapperServiceClient(dial(t, s.address)).Diff(t.Context())
	check(t, err)
	for chunk := range slices.Chunk([]byte(before), 1<<20) {
		check(t, stream.Send(&mapperv1.DiffRequest{OldChunk: chunk}))
	}
	for chunk := range slices.Chunk([]byte(after), 1<<20) {
		check(t, stream.Send(&mapperv1.DiffRequest{NewChunk: chunk}))
	}
	check(t, stream.CloseSend())
	_, err = stream.Recv()
	return stream, err
}

func TestSlowReadersKeepTheirReservationAndOthersAreAskedToRetry(t *testing.T) {
	skipIfShort(t)
	s := serve(t, "--memory-budget=256MiB", "--queue-timeout=200ms", "--max-concurrent=1")
	before, after, good := shape(t, "aliases 20000"), shape(t, "aliases 20000 changed"), largeKBL(t, 12<<20)
	var slow []mapperv1.MapperService_DiffClient
	for range 2 {
		stream, err := beginDiff(t, s, before, after)
		check(t, err)
		slow = append(slow, stream)
	}
	const bytesOfAnAnswer = 20_000 * 600
	if reserved := s.metric(t, "mapper_memory_reserved_bytes"); reserved < 2*bytesOfAnAnswer {
		t.Errorf("%v bytes are reserved", reserved)
	}
	c := connect(t, s.address, client.WithRetries(0))
	_, err := c.Convert(t.Context(), io.Discard, strings.NewReader(testkit.Sample(t, "door.kbl")), nil)
	check(t, err) // the readers hold no worker
	if _, err := c.Convert(t.Context(), io.Discard, strings.NewReader(good), nil); !saysRetry(err) {
		t.Errorf("a file that fits alone gets %v", err)
	}
	for _, stream := range slow {
		for err = nil; err == nil; {
			_, err = stream.Recv()
		}
	}
	s.waitFor(t, "mapper_memory_reserved_bytes", 0)
	_, err = c.Convert(t.Context(), io.Discard, strings.NewReader(good), nil)
	check(t, err)
	if peak := s.peakMiB(t); peak > 256 {
		t.Errorf("peak %d MiB", peak)
	}
}

func TestTooLargeSaysWhatIsNeeded(t *testing.T) {
	skipIfShort(t)
	s := serve(t, "--memory-budget=128MiB")
	c := connect(t, s.address)
	for said, text := range map[string]string{
		`has arrived needs at least 7\d MiB of memory.* 128 MiB has 70 MiB for jobs.* 15 times its size`: largeKBL(t, 12<<20),
		`the job needs at least 72 MiB.* --memory-budget of 130 MiB or more`:                             shape(t, "bom 20000"),
	} {
		_, err := c.Convert(t.Context(), io.Discard, strings.NewReader(text), nil)
		if status.Code(err) != codes.InvalidArgument || !regexp.MustCompile(said).MatchString(err.Error()) {
			t.Errorf("got %v", err)
		}
	}
	if strings.Contains(s.log(), "for want of memory") {
		t.Error("a job was let in, and then cancelled")
	}
}

func TestACostlyProfileIsRefusedAtOnce(t *testing.T) {
	s, profile := serve(t, "--memory-budget=128MiB"), &mapperv1.Profile{}
	for i := range 100 {
		pattern := strings.Repeat("[a-z]{1000}", 100) + strconv.Itoa(i)
		profile.ClassRules = append(profile.ClassRules, &mapperv1.ClassRule{PartNumber: pattern, KblClass: "Fixing"})
	}
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Second)
	defer cancel()
	door := strings.NewReader(testkit.Sample(t, "door.kbl"))
	_, err := connect(t, s.address).Convert(ctx, io.Discard, door, &mapperv1.Options{Profile: profile})
	if refusal, isRefused := errors.AsType[*client.RefusedError](err); !isRefused || refusal.Code != "BAD_OPTION" {
		t.Errorf("got %v", err)
	}
	if !testing.Short() && s.peakMiB(t) > 64 { // the race detector needs more
		t.Errorf("peak %d MiB", s.peakMiB(t))
	}
}

func TestALimitIsACeilingOnlyOnceTheOperatorSetsIt(t *testing.T) {
	file, options := unknownElements(t, 5000), &mapperv1.Options{Limits: &mapperv1.Limits{MaxDiagnostics: 100_000}}
	for flag, want := range map[string]int{"--log-level=info": 5000, "--max-diagnostics=200": 200} {
		result, err := connect(t, serve(t, flag).address).Validate(t.Context(), strings.NewReader(file), options)
		check(t, err)
		listed := 0
		for _, diagnostic := range result.Diagnostics {
			if diagnostic.GetCode() == "UNKNOWN_ELEMENT" && diagnostic.GetPlace().GetLine() > 0 {
				listed++
			}
		}
		if listed != want {
			t.Errorf("with %s, %d are listed", flag, listed)
		}
	}
}
