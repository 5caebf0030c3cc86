package server

import (
	"bytes"
	"context"
	"log/slog"
	"net"
	"strings"
	"testing"

	"go.uber.org/goleak"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/kblstep/kblstep/client"
	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func TestRunLeavesNoGoroutine(t *testing.T) {
	config := DefaultConfig()
	config.Listen, config.AdminListen, config.Logger = "127.0.0.1:0", "127.0.0.1:0", slog.New(slog.DiscardHandler)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := Run(ctx, config); err != nil {
		t.Error(err)
	}
}

type panicking struct {
	mapperv1.UnimplementedMapperServiceServer
}

func (panicking) Validate(grpc.BidiStreamingServer[mapperv1.ValidateRequest, mapperv1.ValidateResponse]) error {
	panic("confidential")
}

func TestAPanicEndsOnlyItsCall(t *testing.T) {
	var log bytes.Buffer
	config := DefaultConfig()
	config.Logger = slog.New(slog.NewJSONHandler(&log, nil))
	gate := newGate(config, 1<<30)
	server := grpc.NewServer(interceptors(config, gate, newHealth(), newMetrics(gate), &tokens{})...)
	mapperv1.RegisterMapperServiceServer(server, panicking{})
	listener, err := (&net.ListenConfig{}).Listen(t.Context(), "tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	go func() { _ = server.Serve(listener) }()
	c, err := client.New(listener.Addr().String())
	if err != nil {
		t.Fatal(err)
	}
	defer c.Close()
	for range 2 {
		if _, err := c.Validate(t.Context(), strings.NewReader("x"), nil); status.Code(err) != codes.Internal {
			t.Errorf("got %v", err)
		}
	}
	server.GracefulStop()
	if text := log.String(); !strings.Contains(text, "panicking.Validate") || strings.Contains(text, "confidential") ||
		gate.streams.Load() != 0 {
		t.Errorf("%d streams are open, and the log is:\n%s", gate.streams.Load(), text)
	}
}
