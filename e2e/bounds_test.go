package e2e

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/kblstep/kblstep/client"
	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
)

// load is a job, for gRPC and for HTTP.
type load struct {
	files   []string
	options *mapperv1.Options
	query   string
}

// boundedRPC is an RPC on files, and what would make it overrun.
type boundedRPC struct {
	// fields are the names of its files in a form.
	fields []string
	call   func(context.Context, *client.Client, []io.Reader, *mapperv1.Options) error
	// slow takes many times the deadline, and greedy more memory than the small budget has.
	slow, greedy load
}

const (
	boundedDeadline = time.Second
	largeBudgetMiB  = 2048
	smallBudgetMiB  = 160
)

func boundedRPCs(t *testing.T) map[string]boundedRPC {
	t.Helper()
	zigzag, changed, oneFile := shape(t, "zigzag 400"), shape(t, "zigzag 400 changed"), []string{"file"}
	solids := load{[]string{withBundles(t, zigzag)}, &mapperv1.Options{Solids: true}, "solids=true"}
	rerouted := load{files: []string{zigzag, run(t, changed, mapper, "convert", "-")}}
	listsAll := &mapperv1.Options{Limits: &mapperv1.Limits{MaxDiagnostics: 10_000_000}}
	findings := load{[]string{unknownElements(t, 1_000_000)}, listsAll, "limits.max_diagnostics=10000000"}
	return map[string]boundedRPC{
		"Convert": {
			fields: oneFile, slow: solids, greedy: solids,
			call: func(ctx context.Context, c *client.Client, files []io.Reader, options *mapperv1.Options) error {
				_, err := c.Convert(ctx, io.Discard, files[0], options)
				return err
			},
		},
		"Validate": {
			fields: oneFile, slow: load{files: []string{unknownElements(t, 30_000_000)}}, greedy: findings,
			call: func(ctx context.Context, c *client.Client, files []io.Reader, options *mapperv1.Options) error {
				_, err := c.Validate(ctx, files[0], options)
				return err
			},
		},
		"Inspect": {
			fields: oneFile, slow: load{files: []string{shape(t, "zigzag 1500")}}, greedy: findings,
			call: func(ctx context.Context, c *client.Client, files []io.Reader, options *mapperv1.Options) error {
				_, err := c.Inspect(ctx, files[0], options)
				return err
			},
		},
		"View": {
			fields: oneFile, slow: load{files: []string{zigzag}}, greedy: load{files: []string{zigzag}},
			call: func(ctx context.Context, c *client.Client, files []io.Reader, options *mapperv1.Options) error {
				_, err := c.View(ctx, io.Discard, client.NamedFile{Reader: files[0]}, options)
				return err
			},
		},
		"Merge": {
			fields: []string{"original", "returned"}, slow: rerouted, greedy: rerouted,
			call: func(ctx context.Context, c *client.Client, files []io.Reader, options *mapperv1.Options) error {
				_, err := c.Merge(ctx, io.Discard, files[0], files[1], options)
				return err
			},
		},
		"Diff": {
			fields: []string{"old", "new"}, slow: load{files: []string{zigzag, changed}},
			greedy: load{files: []string{shape(t, "aliases 150000"), shape(t, "aliases 150000 changed")}},
			call: func(ctx context.Context, c *client.Client, files []io.Reader, options *mapperv1.Options) error {
				_, err := c.Diff(ctx, files[0], files[1], options)
				return err
			},
		},
	}
}

// transportFunc sends a job, and returns the code of its refusal, or "". It leaves no connection open.
type transportFunc func(t *testing.T, s *server, name string, rpc boundedRPC, job load, deadline time.Duration) string

func overGRPC(t *testing.T, s *server, _ string, rpc boundedRPC, job load, deadline time.Duration) string {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), deadline)
	defer cancel()
	c := connect(t, s.address, client.WithRetries(0))
	defer c.Close()
	var files []io.Reader
	for _, file := range job.files {
		files = append(files, strings.NewReader(file))
	}
	err := rpc.call(ctx, c, files, job.options)
	if refusal, isRefused := errors.AsType[*client.RefusedError](err); isRefused {
		return refusal.Code
	}
	if status.Code(err) == codes.DeadlineExceeded {
		return "TIMED_OUT"
	}
	check(t, err)
	return ""
}

func overHTTP(t *testing.T, s *server, name string, rpc boundedRPC, job load, deadline time.Duration) string {
	t.Helper()
	var fields []formField
	for i, file := range job.files {
		fields = append(fields, formField{rpc.fields[i], file})
	}
	return s.post(t, fmt.Sprintf("%s?timeout=%v&%s", routeOf(name), deadline, job.query), fields...).code()
}

func TestNoCallHoldsOrKillsAServer(t *testing.T) {
	skipIfShort(t)
	rpcs := boundedRPCs(t)
	for path := range serveHTTP(t).openAPI(t).Paths.Map() {
		if !slices.ContainsFunc(fileRPCs(), func(name string) bool { return routeOf(name) == path }) {
			t.Errorf("the route %s is none of an RPC, and needs a row", path)
		}
	}
	for _, name := range fileRPCs() {
		rpc, hasRow := rpcs[name]
		if !hasRow {
			t.Errorf("%s needs a row in boundedRPCs", name)
			continue
		}
		for transport, send := range map[string]transportFunc{"gRPC": overGRPC, "HTTP": overHTTP} {
			t.Run(name+"/"+transport+"/deadline", func(t *testing.T) {
				withinBudget(t, largeBudgetMiB, func(s *server) {
					start := time.Now()
					code := send(t, s, name, rpc, rpc.slow, boundedDeadline)
					s.waitFor(t, "mapper_streams_in_flight", 0)
					late := time.Since(start) - boundedDeadline
					t.Logf("ended %v after its deadline", late.Round(time.Millisecond))
					if code != "TIMED_OUT" || late > time.Second {
						t.Errorf("got %q, and the work ended %v after its deadline", code, late)
					}
				})
			})
			t.Run(name+"/"+transport+"/memory", func(t *testing.T) {
				withinBudget(t, smallBudgetMiB, func(s *server) {
					if code := send(t, s, name, rpc, rpc.greedy, time.Minute); code != "TOO_LARGE" {
						t.Errorf("got %q", code)
					}
				})
			})
		}
	}
}

// withinBudget fails if work makes a server of its own exceed a budget, or leaves anything in it.
func withinBudget(t *testing.T, budgetMiB int, work func(*server)) {
	t.Helper()
	s := serveHTTP(t, fmt.Sprintf("--memory-budget=%dMiB", budgetMiB))
	s.post(t, "/v1/validate", body("")) // the first request makes the connection between the two servers
	s.waitFor(t, "mapper_http_requests_in_flight", 0)
	goroutines := s.metric(t, "go_goroutines")
	work(s)
	for _, series := range []string{"streams_in_flight", "http_requests_in_flight", "jobs_in_flight", "memory_reserved_bytes", "spool_bytes"} {
		s.waitFor(t, "mapper_"+series, 0)
	}
	eventually(t, "no goroutine or file is left", func() bool { return s.metric(t, "go_goroutines") <= goroutines && s.spooled(t) == 0 })
	peak := s.peakMiB(t)
	t.Logf("peak %d of %d MiB", peak, budgetMiB)
	if peak > budgetMiB {
		t.Error("the peak exceeds the budget")
	}
}
