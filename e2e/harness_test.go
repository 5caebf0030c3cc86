// Package e2e tests the real binary, on loopback.
package e2e

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/kblstep/kblstep/client"
	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	_ "github.com/kblstep/kblstep/internal/cli" // so that go test runs these tests again when the binary changes
	"github.com/kblstep/kblstep/internal/testkit"
)

// mapper is the path of the binary under test.
var mapper string

func TestMain(m *testing.M) {
	code, err := buildAndRun(m)
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
	}
	os.Exit(code)
}

func buildAndRun(m *testing.M) (int, error) {
	dir, err := os.MkdirTemp("", "kblstep-e2e-")
	if err != nil {
		return 1, err
	}
	defer os.RemoveAll(dir)
	mapper = filepath.Join(dir, "mapper")
	build := exec.CommandContext(context.Background(), "go", append(buildFlags, "-o", mapper, "../cmd/mapper")...)
	if out, err := build.CombinedOutput(); err != nil {
		return 1, fmt.Errorf("%w\n%s", err, out)
	}
	if err := os.Setenv("SOURCE_DATE_EPOCH", "1800000000"); err != nil {
		return 1, err
	}
	return m.Run(), nil
}

// run returns the standard output of a program, which must succeed.
func run(t *testing.T, stdin, program string, args ...string) string {
	t.Helper()
	stdout, stderr, code := attempt(t, stdin, program, args...)
	if code != 0 {
		t.Fatalf("%s %.300q: exit code %d\n%s", program, args, code, stderr)
	}
	return stdout
}

func attempt(t *testing.T, stdin, program string, args ...string) (stdout, stderr string, code int) {
	t.Helper()
	var out, errOut strings.Builder
	command := exec.CommandContext(t.Context(), program, args...)
	command.Stdin, command.Stdout, command.Stderr = strings.NewReader(stdin), &out, &errOut
	if err := command.Run(); command.ProcessState == nil {
		t.Fatal(err)
	}
	return out.String(), errOut.String(), command.ProcessState.ExitCode()
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func contains(t *testing.T, text string, wanted ...string) {
	t.Helper()
	for _, want := range wanted {
		if !strings.Contains(text, want) {
			t.Errorf("no %q in:\n%.3000s", want, text)
		}
	}
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(30 * time.Second); !holds(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting until %s", what)
		}
	}
}

// process is a program that the test has started, and ends when it is over.
type process struct {
	*exec.Cmd
	done chan struct{}

	mutex  sync.Mutex
	output bytes.Buffer
}

func start(t *testing.T, env []string, program string, args ...string) *process {
	t.Helper()
	p := &process{Cmd: exec.CommandContext(t.Context(), program, args...), done: make(chan struct{})}
	p.Env, p.Stdout, p.Stderr = append(os.Environ(), env...), p, p
	check(t, p.Start())
	go func() {
		_ = p.Wait()
		close(p.done)
	}()
	t.Cleanup(func() {
		<-p.done
		if strings.Contains(p.log(), "DATA RACE") {
			t.Error(p.log())
		}
	})
	return p
}

func (p *process) Write(data []byte) (int, error) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	return p.output.Write(data)
}

func (p *process) log() string {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	return p.output.String()
}

// exitCode waits for the end of the process.
func (p *process) exitCode(t *testing.T, within time.Duration) int {
	t.Helper()
	select {
	case <-p.done:
	case <-time.After(within):
		t.Fatalf("still running after %v:\n%.3000s", within, p.log())
	}
	return p.ProcessState.ExitCode()
}

type server struct {
	*process
	address, admin, tempDir string
	// web is the address of --http-listen, or "".
	web string
}

var servingLine = regexp.MustCompile(`"msg":"serving","address":"([^"]*)"(?:,"admin":"([^"]*)")?(?:,"http":"([^"]*)")?`)

// serve starts a server on free ports. An argument with "=" but no "-" before it is a variable.
func serve(t *testing.T, args ...string) *server {
	t.Helper()
	return serveWith(t, mapper, args...)
}

func serveWith(t *testing.T, binary string, args ...string) *server {
	t.Helper()
	s := &server{tempDir: t.TempDir()}
	env, flags := []string{"TMPDIR=" + s.tempDir, "MAPPER_LISTEN=127.0.0.1:0", "MAPPER_ADMIN_LISTEN=127.0.0.1:0"}, []string{"serve"}
	for _, arg := range args {
		if strings.Contains(arg, "=") && !strings.HasPrefix(arg, "-") {
			env = append(env, arg)
		} else {
			flags = append(flags, arg)
		}
	}
	s.process = start(t, env, binary, flags...)
	eventually(t, "the server listens", func() bool { return servingLine.MatchString(s.log()) || strings.Contains(s.log(), "mapper: ") })
	match := servingLine.FindStringSubmatch(s.log())
	if match == nil {
		t.Fatal(s.log())
	}
	s.address, s.admin, s.web = match[1], match[2], match[3]
	return s
}

func connect(t *testing.T, address string, options ...client.Option) *client.Client {
	t.Helper()
	c, err := client.New(address, options...)
	check(t, err)
	t.Cleanup(func() { _ = c.Close() })
	return c
}

// collect reads a Convert stream to its end.
func collect(stream mapperv1.MapperService_ConvertClient) (output string, last *mapperv1.ConvertResponse, err error) {
	var text strings.Builder
	for {
		response, err := stream.Recv()
		if errors.Is(err, io.EOF) {
			return text.String(), last, nil
		}
		if err != nil {
			return text.String(), last, err
		}
		text.Write(response.GetChunk())
		last = response
	}
}

// largeKBL returns a valid file of about a size: many copies of the lamp's objects in one harness.
func largeKBL(t *testing.T, size int) string {
	t.Helper()
	lamp := testkit.Sample(t, "lamp.kbl")
	first, last := strings.Index(lamp, "    <Connection "), strings.Index(lamp, "    <Harness_configuration")
	ids := regexp.MustCompile(`(id="|>)(plus|minus|e\d|w\d|l\d|v[12]|t[23]|x_\w+|(?:body|lamp)(?:\d|_c\d|_slot))("|<)`)
	block := ids.ReplaceAllString(lamp[first:last], "${1}${2}@${3}")
	var connections, connectors, wires strings.Builder
	connectorsAt, wiresAt := strings.Index(block, "    <Connector_occurrence"), strings.Index(block, "    <General_wire_occurrence")
	specifiedAt := strings.Index(block, "    <Connector_occurrence xsi")
	for i := 0; connections.Len()+connectors.Len()+wires.Len() < size; i++ {
		suffix := ""
		if i > 0 {
			suffix = fmt.Sprint("-", i)
		}
		connections.WriteString(strings.ReplaceAll(block[:connectorsAt], "@", suffix))
		connectors.WriteString(strings.ReplaceAll(block[connectorsAt:specifiedAt], "@", suffix))
		wires.WriteString(strings.ReplaceAll(block[wiresAt:], "@", suffix))
	}
	specified := strings.ReplaceAll(block[specifiedAt:wiresAt], "@", "")
	return lamp[:first] + connections.String() + connectors.String() + specified + wires.String() + lamp[last:]
}

func skipIfShort(t *testing.T) {
	t.Helper()
	if testing.Short() {
		t.Skip("a long test")
	}
}
