package client

import (
	"context"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/backoff"
	"google.golang.org/grpc/connectivity"
	"google.golang.org/grpc/keepalive"
)

// defaultDialOptions come before the caller's, which can therefore replace each.
func defaultDialOptions() []grpc.DialOption {
	return []grpc.DialOption{
		// With the defaults, a file takes four times the system calls.
		grpc.WithReadBufferSize(128 << 10), grpc.WithWriteBufferSize(128 << 10),
		// By default gRPC dials again after 1 s to 2 min, and each retry in between fails without dialling.
		grpc.WithConnectParams(grpc.ConnectParams{
			Backoff:           backoff.Config{BaseDelay: 100 * time.Millisecond, Multiplier: 1.6, Jitter: 0.2, MaxDelay: time.Second},
			MinConnectTimeout: 20 * time.Second, // gRPC's default, which would otherwise shrink to the backoff
		}),
		// Only a silent call is pinged, never an idle connection: a proxy may drop a client that pings often.
		grpc.WithKeepaliveParams(keepalive.ClientParameters{Time: 30 * time.Second, Timeout: 20 * time.Second}),
		// Calls take turns among the addresses of a name, so that a retry can leave a busy replica.
		grpc.WithDefaultServiceConfig(`{"loadBalancingConfig": [{"round_robin": {}}]}`),
	}
}

// pause waits for a delay, but only until a connection that was down is up again.
func (c *Client) pause(ctx context.Context, delay time.Duration) error {
	waiting, cancel := context.WithTimeout(ctx, delay)
	defer cancel()
	for state := c.connection.GetState(); c.connection.WaitForStateChange(waiting, state); {
		if state = c.connection.GetState(); state == connectivity.Ready || state == connectivity.Shutdown {
			break
		}
	}
	return ctx.Err()
}
