package e2e

import (
	"crypto/sha256"
	"fmt"
	"io"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"

	"golang.org/x/sync/errgroup"
	"google.golang.org/genproto/googleapis/rpc/errdetails"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/kblstep/kblstep/client"
	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/testkit"
)

func saysRetry(err error) bool {
	for _, detail := range status.Convert(err).Details() {
		if info, found := detail.(*errdetails.RetryInfo); found {
			return status.Code(err) == codes.ResourceExhausted && info.GetRetryDelay().AsDuration() > 0
		}
	}
	return false
}

// peakMiB returns the most memory that the process has had.
func (s *server) peakMiB(t *testing.T) int {
	t.Helper()
	if runtime.GOOS != "linux" {
		t.Skip("needs /proc")
	}
	processStatus := testkit.Read(t, fmt.Sprintf("/proc/%d/status", s.Process.Pid))
	kibibytes, err := strconv.Atoi(regexp.MustCompile(`VmHWM:\s*(\d+)`).FindStringSubmatch(processStatus)[1])
	check(t, err)
	return kibibytes >> 10
}

func TestFiftyCallersStayWithinTheBudget(t *testing.T) {
	skipIfShort(t)
	text := largeKBL(t, 10_000_000)
	want := sha256.Sum256([]byte(run(t, text, mapper, "convert", "-")))
	for _, workers := range []string{"4", "50"} { // with 50, only memory holds them back
		s := serve(t, "--memory-budget=1GiB", "--max-concurrent="+workers)
		var refused atomic.Int64
		var callers errgroup.Group
		for range 50 {
			c := connect(t, s.address, client.WithRetries(0))
			callers.Go(func() error {
				got := sha256.New()
				_, err := c.Convert(t.Context(), got, strings.NewReader(text), nil)
				if saysRetry(err) {
					refused.Add(1)
				} else if err != nil || !slices.Equal(got.Sum(nil), want[:]) {
					return fmt.Errorf("a wrong result: %w", err)
				}
				return nil
			})
		}
		check(t, callers.Wait())
		peak := s.peakMiB(t)
		t.Logf("%s workers: %d of 50 refused, peak %d MiB", workers, refused.Load(), peak)
		if peak > 1024 || refused.Load() == 50 {
			t.Error("the server must do some of the work, within 1024 MiB")
		}
	}
}

func TestOverloadAsksForARetryWhichTheClientMakes(t *testing.T) {
	s, door := serve(t, "--max-streams=1"), testkit.Sample(t, "door.kbl")
	occupant := begin(t.Context(), t, dial(t, s.address), door)
	s.waitFor(t, "mapper_streams_in_flight", 1)
	if _, err := connect(t, s.address, client.WithRetries(0)).Convert(t.Context(), io.Discard, strings.NewReader(door), nil); !saysRetry(err) {
		t.Errorf("got %v", err)
	}
	var patient errgroup.Group
	c := connect(t, s.address)
	patient.Go(func() error {
		_, err := c.Convert(t.Context(), io.Discard, strings.NewReader(door), nil)
		return err
	})
	eventually(t, "it has been turned away", func() bool { return strings.Count(s.log(), `"reason":"OVERLOADED"`) >= 2 })
	check(t, occupant.CloseSend())
	check(t, patient.Wait())
}

func TestAJobWaitsForMemoryOnlySoLong(t *testing.T) {
	skipIfShort(t)
	s, text := serve(t, "--memory-budget=128MiB", "--queue-timeout=100ms"), largeKBL(t, 6<<20)
	check(t, begin(t.Context(), t, dial(t, s.address), text).CloseSend()) // nobody reads it, so it keeps its memory
	eventually(t, "it has its memory", func() bool { return s.metric(t, "mapper_memory_reserved_bytes") > 40<<20 })
	if _, err := connect(t, s.address, client.WithRetries(0)).Convert(t.Context(), io.Discard, strings.NewReader(text), nil); !saysRetry(err) {
		t.Errorf("got %v", err)
	}
}

func TestInputsThatNeedMoreThanTheirSizeSuggestsStayWithinTheBudget(t *testing.T) {
	skipIfShort(t)
	s := serve(t, "--memory-budget=256MiB")
	c := connect(t, s.address)
	const step = "ISO-10303-21;HEADER;ENDSEC;DATA;#1=PRODUCT('','','',());#2=PRODUCT_DEFINITION_FORMATION('','',#1);#3=PRODUCT_DEFINITION('','',#2,$);"
	for name, text := range map[string]string{
		"too large":    largeKBL(t, 30<<20),
		"empty parts":  "<KBL_container>" + strings.Repeat("<Accessory/>", 1_000_000) + "</KBL_container>",
		"bare parts":   "<KBL_container>" + strings.Repeat("<Accessory/>", 120_000) + "</KBL_container>",
		"empty JSON":   `{"accessory":[{}` + strings.Repeat(",{}", 3_000_000) + "]}",
		"one instance": step + "#4=MATERIAL_DESIGNATION('',(#3" + strings.Repeat(",#3", 20_000_000) + "));ENDSEC;END-ISO-10303-21;",
	} {
		result, err := c.Convert(t.Context(), io.Discard, strings.NewReader(text), nil)
		if status.Code(err) != codes.InvalidArgument || result.Diagnostics[0].GetCode() != "TOO_LARGE" {
			t.Errorf("%s: %v", name, err)
		}
		if peak := s.peakMiB(t); peak > 256 {
			t.Fatalf("%s: peak %d MiB", name, peak)
		}
	}
	stream, err := c.Service().MapToAp214(t.Context())
	check(t, err)
	manyParts := &kblv1.KblContainer{Accessory: slices.Repeat([]*kblv1.Accessory{{}}, 2_000_000)}
	check(t, stream.Send(&mapperv1.MapToAp214Request{RequestId: "r", Kbl: manyParts}))
	if response, err := stream.Recv(); err != nil || response.GetRequestId() != "r" || response.GetDiagnostics()[0].GetCode() != "TOO_LARGE" ||
		s.peakMiB(t) > 256 {
		t.Errorf("a record of empty parts gave %v, %v, peak %d MiB", response, err, s.peakMiB(t))
	}
}
