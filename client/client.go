// Package client calls a kblstep server: an io.Reader goes in, and an io.Writer gets the result.
package client

import (
	"context"
	"crypto/tls"
	"fmt"

	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/credentials/insecure"
	healthpb "google.golang.org/grpc/health/grpc_health_v1"

	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
)

// Client is safe for concurrent use.
type Client struct {
	connection *grpc.ClientConn
	service    mapperv1.MapperServiceClient
	retries    int
}

// DefaultRetries is how often a call is repeated unless WithRetries says otherwise.
// The pauses begin at 1 s and double, so these outlast a server that is away for 5 s.
const DefaultRetries = 3

type config struct {
	transport credentials.TransportCredentials
	dial      []grpc.DialOption
	retries   int
}

// Option configures New.
type Option func(*config)

// WithTLS encrypts the connection. For mutual TLS, give the configuration a certificate.
func WithTLS(settings *tls.Config) Option {
	return func(c *config) { c.transport = credentials.NewTLS(settings) }
}

// WithToken sends a bearer token with each call. It is sent without TLS too, for a sidecar to encrypt.
func WithToken(token string) Option {
	return WithDialOptions(grpc.WithPerRPCCredentials(bearer(token)))
}

// WithRetries sets how often a call on files is repeated when the server is busy or cannot be reached.
// A call is repeated only if nothing has been written yet, and its inputs are unread or each an io.Seeker.
func WithRetries(retries int) Option { return func(c *config) { c.retries = retries } }

// WithDialOptions passes options to gRPC, such as a stats handler for tracing.
// They replace the client's own for reconnecting, keepalive and the service config.
func WithDialOptions(options ...grpc.DialOption) Option {
	return func(c *config) { c.dial = append(c.dial, options...) }
}

type bearer string

func (b bearer) GetRequestMetadata(context.Context, ...string) (map[string]string, error) {
	return map[string]string{"authorization": "Bearer " + string(b)}, nil
}

func (bearer) RequireTransportSecurity() bool { return false }

// New returns a client for an address such as "localhost:50051". It connects when it is first used,
// in plain text unless WithTLS is given.
func New(address string, options ...Option) (*Client, error) {
	c := config{transport: insecure.NewCredentials(), dial: defaultDialOptions(), retries: DefaultRetries}
	for _, option := range options {
		option(&c)
	}
	connection, err := grpc.NewClient(address, append([]grpc.DialOption{grpc.WithTransportCredentials(c.transport)}, c.dial...)...)
	if err != nil {
		return nil, fmt.Errorf("the server address %q: %w", address, err)
	}
	return &Client{connection, mapperv1.NewMapperServiceClient(connection), c.retries}, nil
}

// Close ends the connection, and any call on it.
func (c *Client) Close() error { return c.connection.Close() }

// Service returns the generated client, for streams of records.
func (c *Client) Service() mapperv1.MapperServiceClient { return c.service }

// Health reports whether the server is serving. The service "" or "readiness" asks whether it takes
// new work, and "liveness" whether it is alive.
func (c *Client) Health(ctx context.Context, service string) (bool, error) {
	response, err := healthpb.NewHealthClient(c.connection).Check(ctx, &healthpb.HealthCheckRequest{Service: service})
	return response.GetStatus() == healthpb.HealthCheckResponse_SERVING, err
}
