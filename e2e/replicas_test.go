package e2e

import (
	"fmt"
	"net"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/kblstep/kblstep/client"
	"github.com/kblstep/kblstep/internal/testkit"
)

func freeAddress(t *testing.T) string {
	t.Helper()
	listener, err := (&net.ListenConfig{}).Listen(t.Context(), "tcp", "127.0.0.1:0")
	check(t, err)
	defer listener.Close()
	return listener.Addr().String()
}

// behindProxy starts two replicas behind HAProxy. The function starts replica i again on its ports.
func behindProxy(t *testing.T) (front string, replicas []*server, restart func(i int)) {
	t.Helper()
	haproxy := testkit.Program(t, "haproxy")
	front, replicas = freeAddress(t), []*server{serve(t, "--shutdown-delay=1s"), serve(t, "--shutdown-delay=1s")}
	config := "global\n maxconn 200\n log stdout format raw daemon\n" +
		"defaults\n mode http\n log global\n option httplog\n option dontlog-normal\n" +
		" timeout connect 5s\n timeout client 60s\n timeout server 60s\n timeout check 10s\n" +
		"listen mapper\n bind " + front + " proto h2\n balance roundrobin\n option httpchk GET /readyz\n"
	for i, replica := range replicas {
		_, port, _ := net.SplitHostPort(replica.admin)
		// docs/operations.md explains max-reuse.
		config += fmt.Sprintf(" server replica%d %s proto h2 max-reuse 0 check port %s check-proto h1 inter 100ms fall 1 rise 1\n", i,
			replica.address, port)
	}
	proxy := start(t, nil, haproxy, "-db", "-f", testkit.Write(t, t.TempDir(), "haproxy.cfg", config))
	t.Cleanup(func() {
		if t.Failed() {
			t.Log(proxy.log())
		}
	})
	eventually(t, "the proxy answers", func() bool {
		_, _, code := attempt(t, "", mapper, "health", "--server", front)
		return code == 0
	})
	return front, replicas, func(i int) {
		up := fmt.Sprintf("replica%d is UP", i)
		before := strings.Count(proxy.log(), up)
		replicas[i] = serve(t, "--shutdown-delay=1s", "--listen="+replicas[i].address, "--admin-listen="+replicas[i].admin)
		eventually(t, up, func() bool { return strings.Count(proxy.log(), up) > before })
	}
}

func TestRollingRestartsLoseNoCall(t *testing.T) {
	skipIfShort(t)
	front, replicas, restart := behindProxy(t)
	inputs := []string{testkit.Sample(t, "door.kbl"), testkit.Sample(t, "door.stp"), largeKBL(t, 600<<10)}
	var wanted []string
	for _, input := range inputs {
		wanted = append(wanted, run(t, input, mapper, "convert", "-"))
	}
	c := connect(t, front, client.WithRetries(0)) // a retry would hide a lost call
	var calls atomic.Int64
	var restarted atomic.Bool
	callers, ctx := errgroup.WithContext(t.Context())
	for range 4 {
		callers.Go(func() error {
			for n := calls.Add(1); (n <= 1000 || !restarted.Load()) && n < 100_000; n = calls.Add(1) {
				var out strings.Builder
				if _, err := c.Convert(ctx, &out, strings.NewReader(inputs[n%3]), nil); err != nil || out.String() != wanted[n%3] {
					return fmt.Errorf("call %d gave %d bytes: %w", n, out.Len(), err)
				}
			}
			return nil
		})
	}
	for _, i := range []int{0, 1, 0, 1} {
		eventually(t, "the replica has had work",
			func() bool { return ctx.Err() != nil || strings.Contains(replicas[i].log(), `"grpc.method":"Convert"`) })
		check(t, replicas[i].Process.Signal(syscall.SIGTERM))
		if code := replicas[i].exitCode(t, 30*time.Second); code != 0 {
			t.Errorf("exit code %d", code)
		}
		restart(i)
	}
	restarted.Store(true)
	check(t, callers.Wait())
	t.Logf("%d conversions through 4 restarts", calls.Load()-4)
}

// killer ends the replicas when the first bytes of a result arrive.
type killer struct {
	replicas []*server
	written  int
}

func (k *killer) Write(data []byte) (int, error) {
	for _, replica := range k.replicas {
		_ = replica.Process.Kill()
	}
	k.written += len(data)
	return len(data), nil
}

func TestAKilledReplicaGivesAnErrorNotAShortFile(t *testing.T) {
	skipIfShort(t)
	front, replicas, _ := behindProxy(t)
	out := &killer{replicas: replicas}
	result, err := connect(t, front).Convert(t.Context(), out, strings.NewReader(largeKBL(t, 30<<20)), nil)
	if err == nil || out.written == 0 || result.Summary != nil {
		t.Errorf("after %d bytes: %v, %v", out.written, result.Summary, err)
	}
}
