package cli

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"os"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/kblstep/kblstep/client"
	"github.com/kblstep/kblstep/internal/server"
)

// connectionFlags say how to reach a server. Those for TLS differ in name from the flags of serve,
// so that a server's variables do not configure a probe in its container by accident.
type connectionFlags struct {
	address                        string
	useTLS                         bool
	authority, cert, key, hostName string
	tokenFile                      string
	retries                        int
	timeout                        time.Duration
}

func addConnectionFlags(command *cobra.Command, address string, timeout time.Duration) *connectionFlags {
	c, flags := &connectionFlags{}, command.Flags()
	flags.StringVar(&c.address, "server", address, "`address` of the server to use")
	flags.BoolVar(&c.useTLS, "tls", false, "use TLS; implied by --ca-cert, --client-cert and --server-name")
	flags.StringVar(&c.authority, "ca-cert", "", "PEM `file` of the authorities to trust instead of the system's")
	flags.StringVar(&c.cert, "client-cert", "", "PEM `file` of the certificate for mutual TLS")
	flags.StringVar(&c.key, "client-key", "", "PEM `file` of that certificate's key")
	flags.StringVar(&c.hostName, "server-name", "", "`name` to expect in the server's certificate")
	flags.StringVar(&c.tokenFile, "token-file", "", "`file` with the bearer token to send")
	flags.IntVar(&c.retries, "retries", client.DefaultRetries, "how often to try again when the server is busy or away")
	flags.DurationVar(&c.timeout, "timeout", timeout, "give up after this long; 0 is never")
	return c
}

func (c *connectionFlags) withTimeout(ctx context.Context) (context.Context, context.CancelFunc) {
	if c.timeout <= 0 {
		return context.WithCancel(ctx)
	}
	return context.WithTimeout(ctx, c.timeout)
}

// withTimeoutOf applies a command's --timeout, if it has one, to a step beside the work on a file.
func withTimeoutOf(command *cobra.Command) (context.Context, context.CancelFunc) {
	timeout, _ := command.Flags().GetDuration("timeout")
	return (&connectionFlags{timeout: timeout}).withTimeout(command.Context())
}

// engine returns the server if there is one, and else this process.
func (c *connectionFlags) engine() (engine, error) {
	if c.address == "" {
		return local{}, nil
	}
	return c.connect()
}

func (c *connectionFlags) connect() (remote, error) {
	if strings.HasPrefix(c.address, "http://") || strings.HasPrefix(c.address, "https://") {
		return remote{}, usagef("--server takes HOST:PORT, not a URL; for https, add --tls")
	}
	options := []client.Option{client.WithRetries(c.retries)}
	if c.useTLS || c.authority+c.cert+c.key+c.hostName != "" {
		settings, err := c.tlsConfig()
		if err != nil {
			return remote{}, usageError{err}
		}
		options = append(options, client.WithTLS(settings))
	}
	if c.tokenFile != "" {
		token, err := firstToken(c.tokenFile)
		if err != nil {
			return remote{}, usagef("--token-file: %w", err)
		}
		options = append(options, client.WithToken(token))
	}
	connection, err := client.New(c.address, options...)
	if err != nil {
		return remote{}, usageError{err}
	}
	return remote{connection, c.address}, nil
}

func (c *connectionFlags) tlsConfig() (*tls.Config, error) {
	settings := &tls.Config{MinVersion: tls.VersionTLS12, ServerName: c.hostName}
	if c.authority != "" {
		text, err := os.ReadFile(c.authority)
		if err != nil {
			return nil, fmt.Errorf("--ca-cert: %w", err)
		}
		settings.RootCAs = x509.NewCertPool()
		if !settings.RootCAs.AppendCertsFromPEM(text) {
			return nil, fmt.Errorf("--ca-cert: %s has no PEM certificate", c.authority)
		}
	}
	if c.cert != "" || c.key != "" {
		pair, err := tls.LoadX509KeyPair(c.cert, c.key)
		if err != nil {
			return nil, fmt.Errorf("--client-cert and --client-key: %w", err)
		}
		settings.Certificates = []tls.Certificate{pair}
	}
	return settings, nil
}

// firstToken takes the first token of a file in the server's format, so that both can share one.
func firstToken(path string) (string, error) {
	text, err := os.ReadFile(path)
	if tokens := server.ParseTokens(text); len(tokens) > 0 {
		return tokens[0], nil
	}
	if err == nil {
		err = errors.New("the file has no token")
	}
	return "", err
}
