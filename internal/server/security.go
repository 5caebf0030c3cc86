package server

import (
	"context"
	"crypto/sha256"
	"crypto/subtle"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"log/slog"
	"strings"

	"github.com/grpc-ecosystem/go-grpc-middleware/v2/interceptors/auth"
	"google.golang.org/grpc/codes"

	"github.com/kblstep/kblstep/internal/diag"
)

// newTLS returns nil for plain text, or settings whose files are read again as they rotate.
func newTLS(config Config) (*tls.Config, error) {
	if config.TLSCert == "" {
		return nil, nil //nolint:nilnil // no TLS is no error
	}
	paths := []string{config.TLSCert, config.TLSKey}
	if config.TLSClientCA != "" {
		paths = append(paths, config.TLSClientCA)
	}
	settings, err := newReloading(paths, config.Logger, parseTLS)
	if err != nil {
		return nil, err
	}
	return &tls.Config{
		MinVersion:         tls.VersionTLS12,
		GetConfigForClient: func(*tls.ClientHelloInfo) (*tls.Config, error) { return settings.current(), nil },
	}, nil
}

// parseTLS takes a certificate, its key and, for mutual TLS, the authorities of clients.
func parseTLS(files [][]byte) (*tls.Config, error) {
	pair, err := tls.X509KeyPair(files[0], files[1])
	if err != nil {
		return nil, err
	}
	// A resumed session would outlive the authority that admitted it.
	settings := &tls.Config{MinVersion: tls.VersionTLS12, Certificates: []tls.Certificate{pair}, SessionTicketsDisabled: true}
	if len(files) > 2 {
		settings.ClientAuth, settings.ClientCAs = tls.RequireAndVerifyClientCert, x509.NewCertPool()
		if !settings.ClientCAs.AppendCertsFromPEM(files[2]) {
			return nil, errors.New("the file of client authorities has no PEM certificate")
		}
	}
	return settings, nil
}

// Tokens are compared by their hashes, which have one length, so that timing tells nothing of them.
type tokenHash = [sha256.Size]byte

// tokens checks bearer tokens. Without hashes, it admits all.
type tokens struct{ hashes *reloading[[]tokenHash] }

// ParseTokens returns the lines of a token file that are neither blank nor comments.
func ParseTokens(file []byte) (tokens []string) {
	for line := range strings.Lines(strings.TrimPrefix(string(file), "\uFEFF")) {
		if token := strings.TrimSpace(line); token != "" && !strings.HasPrefix(token, "#") {
			tokens = append(tokens, token)
		}
	}
	return tokens
}

func newTokens(path string, logger *slog.Logger) (*tokens, error) {
	if path == "" {
		return &tokens{}, nil
	}
	hashes, err := newReloading([]string{path}, logger, func(files [][]byte) (hashes []tokenHash, _ error) {
		for _, token := range ParseTokens(files[0]) {
			hashes = append(hashes, sha256.Sum256([]byte(token)))
		}
		return hashes, nil // a file that has been emptied revokes all
	})
	if err == nil && len(hashes.current()) == 0 {
		err = errors.New("the file has no token")
	}
	return &tokens{hashes}, err
}

func (t *tokens) authenticate(ctx context.Context) (context.Context, error) {
	if t.hashes == nil || isHealthCall(ctx) { // probes have no token
		return ctx, nil
	}
	token, err := auth.AuthFromMD(ctx, "bearer")
	offered, matches := sha256.Sum256([]byte(token)), 0
	for _, known := range t.hashes.current() {
		matches |= subtle.ConstantTimeCompare(offered[:], known[:])
	}
	if err != nil || matches == 0 {
		return nil, failure(codes.Unauthenticated, diag.Unauthenticated, "a valid bearer token is required")
	}
	return ctx, nil
}
