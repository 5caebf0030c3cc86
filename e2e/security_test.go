package e2e

import (
	"context"
	"crypto/ed25519"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"errors"
	"io"
	"net"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/types/known/emptypb"

	"github.com/kblstep/kblstep/internal/testkit"
)

// identity is a self-signed certificate for loopback, which is its own authority.
type identity struct {
	tls.Certificate
	certFile, keyFile string
}

func newIdentity(t *testing.T, dir, name string) identity {
	t.Helper()
	public, private, err := ed25519.GenerateKey(nil)
	check(t, err)
	template := &x509.Certificate{
		Subject: pkix.Name{
			CommonName: name,
		},
		IPAddresses:           []net.IP{net.IPv4(127, 0, 0, 1)},
		NotAfter:              time.Now().Add(time.Hour),
		IsCA:                  true,
		BasicConstraintsValid: true,
	}
	certificate, err := x509.CreateCertificate(rand.Reader, template, template, public, private)
	check(t, err)
	key, err := x509.MarshalPKCS8PrivateKey(private)
	check(t, err)
	id := identity{
		certFile: testkit.Write(t, dir, name+".crt", string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certificate}))),
		keyFile:  testkit.Write(t, dir, name+".key", string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key}))),
	}
	id.Certificate, err = tls.LoadX509KeyPair(id.certFile, id.keyFile)
	check(t, err)
	return id
}

// transport trusts a server, and presents a certificate whether or not the server would like it.
func transport(server identity, own tls.Certificate) credentials.TransportCredentials {
	roots := x509.NewCertPool()
	roots.AddCert(server.Leaf)
	ownCertificate := func(*tls.CertificateRequestInfo) (*tls.Certificate, error) { return &own, nil }
	return credentials.NewTLS(&tls.Config{RootCAs: roots, GetClientCertificate: ownCertificate})
}

// call sends one empty message to a method, and returns the status that it ends with.
func call(ctx context.Context, t *testing.T, address string, transport credentials.TransportCredentials, method string) codes.Code {
	t.Helper()
	connection, err := grpc.NewClient(address, grpc.WithTransportCredentials(transport))
	check(t, err)
	defer connection.Close()
	stream, err := connection.NewStream(ctx, &grpc.StreamDesc{ClientStreams: true, ServerStreams: true}, "/"+method)
	if err == nil {
		_, _ = stream.SendMsg(&emptypb.Empty{}), stream.CloseSend() // a failure shows in RecvMsg
	}
	for err == nil {
		err = stream.RecvMsg(&emptypb.Empty{})
	}
	if errors.Is(err, io.EOF) {
		return codes.OK
	}
	return status.Code(err)
}

func withToken(t *testing.T, token string) context.Context {
	t.Helper()
	return metadata.AppendToOutgoingContext(t.Context(), "authorization", "Bearer "+token)
}

func TestEveryRPCNeedsACertificateAndAToken(t *testing.T) {
	dir := t.TempDir()
	own, caller, foreign := newIdentity(t, dir, "server"), newIdentity(t, dir, "caller"), newIdentity(t, dir, "foreign")
	tokens := testkit.Write(t, dir, "tokens", "# callers\nfirst-secret\r\n\nsecond-secret\n")
	s := serve(t, "--tls-cert="+own.certFile, "--tls-key="+own.keyFile, "--tls-client-ca="+caller.certFile, "--token-file="+tokens)
	good, right := transport(own, caller.Certificate), withToken(t, "second-secret")
	for method, admitted := range map[string]codes.Code{
		service + "MapToAp214": codes.OK,
		service + "MapToKbl":   codes.OK,
		service + "Validate":   codes.OK,
		service + "Convert":    codes.InvalidArgument,
		"grpc.reflection.v1.ServerReflection/ServerReflectionInfo":      codes.InvalidArgument,
		"grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo": codes.InvalidArgument,
	} {
		for name, c := range map[string][2]codes.Code{
			"all is right":          {call(right, t, s.address, good, method), admitted},
			"plain text":            {call(right, t, s.address, insecure.NewCredentials(), method), codes.Unavailable},
			"no certificate":        {call(right, t, s.address, transport(own, tls.Certificate{}), method), codes.Unavailable},
			"a foreign certificate": {call(right, t, s.address, transport(own, foreign.Certificate), method), codes.Unavailable},
			"no token":              {call(t.Context(), t, s.address, good, method), codes.Unauthenticated},
			"a wrong token":         {call(withToken(t, "second-secre"), t, s.address, good, method), codes.Unauthenticated},
			"a comment as token":    {call(withToken(t, "# callers"), t, s.address, good, method), codes.Unauthenticated},
		} {
			if c[0] != c[1] {
				t.Errorf("%s with %s: %v, want %v", method, name, c[0], c[1])
			}
		}
	}
	flags := []string{"--server", s.address, "--ca-cert", own.certFile, "--client-cert", caller.certFile, "--client-key", caller.keyFile}
	contains(t, run(t, "", mapper, append([]string{"health"}, flags...)...), "SERVING")
	contains(t, run(t, testkit.Sample(t, "door.kbl"), mapper, append([]string{"convert", "-", "--token-file", tokens}, flags...)...),
		"END-ISO-10303-21")
}

func TestCertificatesAndTokensRotate(t *testing.T) {
	dir := t.TempDir()
	first := newIdentity(t, dir, "server")
	s := serve(t, "--tls-cert="+first.certFile, "--tls-key="+first.keyFile, "--token-file="+testkit.Write(t, dir, "tokens", "old"))
	admits := func(server identity, token string) bool {
		return call(withToken(t, token), t, s.address, transport(server, tls.Certificate{}), service+"Validate") == codes.OK
	}
	testkit.Write(t, dir, filepath.Base(first.keyFile), "half a key")
	eventually(t, "a broken key is noticed", func() bool {
		if !admits(first, "old") {
			t.Fatal("the certificate before is no longer in force")
		}
		return strings.Contains(s.log(), "cannot reload")
	})
	second := newIdentity(t, dir, "server")
	testkit.Write(t, dir, "tokens", "new")
	eventually(t, "both have rotated", func() bool { return admits(second, "new") })
	if admits(first, "new") || admits(second, "old") {
		t.Error("what was replaced still works")
	}
}
