package client_test

import (
	"context"
	"errors"
	"io"
	"maps"
	"net"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/resolver"
	"google.golang.org/grpc/resolver/manual"
	"google.golang.org/grpc/status"
	"google.golang.org/grpc/test/bufconn"

	"github.com/kblstep/kblstep/client"
	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
)

// replica is a server in memory, so that these tests can run on synctest's clock.
type replica struct {
	mapperv1.UnimplementedMapperServiceServer
	// The replica refuses connections until listensAt, and calls until servesAt.
	listensAt, servesAt time.Time
	// A frozen replica keeps its connections, but nothing that it writes arrives.
	frozen   atomic.Bool
	listener *bufconn.Listener
}

func (r *replica) Validate(stream grpc.BidiStreamingServer[mapperv1.ValidateRequest, mapperv1.ValidateResponse]) error {
	if time.Now().Before(r.servesAt) {
		return status.Error(codes.Unavailable, "not yet")
	}
	summary := &mapperv1.Summary{}
	for {
		request, err := stream.Recv()
		if errors.Is(err, io.EOF) {
			return stream.Send(&mapperv1.ValidateResponse{Summary: summary})
		}
		if err != nil {
			return err
		}
		summary.InputBytes += uint64(len(request.GetChunk()))
	}
}

type freezable struct {
	net.Conn
	frozen *atomic.Bool
}

func (f freezable) Read(buffer []byte) (int, error) {
	for {
		if n, err := f.Conn.Read(buffer); err != nil || !f.frozen.Load() {
			return n, err
		}
	}
}

// connect returns a client for one name that stands for all the replicas.
func connect(t *testing.T, replicas map[string]*replica, options ...client.Option) *client.Client {
	t.Helper()
	var state resolver.State
	for _, name := range slices.Sorted(maps.Keys(replicas)) {
		r := replicas[name]
		r.listener = bufconn.Listen(1 << 20)
		server := grpc.NewServer()
		mapperv1.RegisterMapperServiceServer(server, r)
		go func() { _ = server.Serve(r.listener) }()
		t.Cleanup(server.Stop)
		state.Addresses = append(state.Addresses, resolver.Address{Addr: name})
	}
	names := manual.NewBuilderWithScheme("test")
	names.InitialState(state)
	dial := func(ctx context.Context, name string) (net.Conn, error) {
		r := replicas[name]
		if time.Now().Before(r.listensAt) {
			return nil, errors.New("connection refused")
		}
		connection, err := r.listener.DialContext(ctx)
		return freezable{connection, &r.frozen}, err
	}
	c, err := client.New("test:///mapper", append(options, client.WithDialOptions(grpc.WithResolvers(names), grpc.WithContextDialer(dial)))...)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = c.Close() })
	return c
}

const file = "<KBL_container/>"

// validate makes one call, and says how long it took.
func validate(t *testing.T, c *client.Client, input io.Reader) (time.Duration, error) {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), 10*time.Minute)
	defer cancel()
	began := time.Now()
	result, err := c.Validate(ctx, input, nil)
	if got := result.Summary.GetInputBytes(); err == nil && got != uint64(len(file)) {
		t.Errorf("the server got %d bytes", got)
	}
	return time.Since(began), err
}

func TestAServerIsFoundSoonAfterItStarts(t *testing.T) {
	for _, absence := range []time.Duration{200 * time.Millisecond, 5 * time.Second} {
		for name, input := range map[string]io.Reader{"file": strings.NewReader(file), "pipe": io.MultiReader(strings.NewReader(file))} {
			synctest.Test(t, func(t *testing.T) {
				c := connect(t, map[string]*replica{"a": {listensAt: time.Now().Add(absence)}})
				if took, err := validate(t, c, input); err != nil || took > absence+1500*time.Millisecond {
					t.Errorf("a %s, and an absence of %v: %v after %v", name, absence, err, took)
				}
			})
		}
	}
}

func TestAnAbsenceBehindAProxyIsOutlasted(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c := connect(t, map[string]*replica{"a": {servesAt: time.Now().Add(5 * time.Second)}})
		if took, err := validate(t, c, strings.NewReader(file)); err != nil {
			t.Errorf("%v after %v", err, took)
		}
	})
}

func TestAServerThatStaysAwayIsGivenUp(t *testing.T) {
	for retries, longest := range map[int]time.Duration{0: 0, client.DefaultRetries: 11 * time.Second} {
		synctest.Test(t, func(t *testing.T) {
			c := connect(t, map[string]*replica{"a": {listensAt: time.Now().Add(time.Hour)}}, client.WithRetries(retries))
			if took, err := validate(t, c, strings.NewReader(file)); status.Code(err) != codes.Unavailable || took > longest {
				t.Errorf("%d retries: %v after %v", retries, err, took)
			}
			began := time.Now()
			if _, err := c.Health(t.Context(), ""); status.Code(err) != codes.Unavailable || time.Since(began) > 0 {
				t.Errorf("health: %v after %v", err, time.Since(began))
			}
		})
	}
}

func TestAFrozenServerEndsTheCall(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := &replica{}
		c := connect(t, map[string]*replica{"a": r})
		if _, err := validate(t, c, strings.NewReader(file)); err != nil {
			t.Fatal(err)
		}
		r.frozen.Store(true)
		if took, err := validate(t, c, strings.NewReader(file)); status.Code(err) != codes.Unavailable || took > 90*time.Second {
			t.Errorf("%v after %v", err, took)
		}
	})
}

func TestARetryLeavesAReplicaThatRefuses(t *testing.T) {
	for _, refusing := range []string{"a", "b"} {
		synctest.Test(t, func(t *testing.T) {
			replicas := map[string]*replica{"a": {}, "b": {}}
			replicas[refusing].servesAt = time.Now().Add(time.Hour)
			c := connect(t, replicas)
			for range 4 {
				if _, err := validate(t, c, strings.NewReader(file)); err != nil {
					t.Errorf("%s refuses: %v", refusing, err)
				}
			}
		})
	}
}
