package e2e

import (
	"bytes"
	"io"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/creack/pty"

	"github.com/kblstep/kblstep/internal/testkit"
)

// slowConversion holds the end of the input back until wait returns.
func slowConversion(t *testing.T, stderr io.Writer, wait func(), args ...string) {
	t.Helper()
	command := exec.CommandContext(t.Context(), mapper, append([]string{"convert", "-", "-o", filepath.Join(t.TempDir(), "out")}, args...)...)
	command.Stderr, command.Env = stderr, append(command.Environ(), "TERM=xterm")
	stdin, err := command.StdinPipe()
	check(t, err)
	check(t, command.Start())
	_, err = io.WriteString(stdin, testkit.Sample(t, "door.kbl"))
	check(t, err)
	wait()
	check(t, stdin.Close())
	check(t, command.Wait())
}

func TestLongWorkShowsProgressOnATerminal(t *testing.T) {
	for status, args := range map[string][]string{"reading": nil, "sending": {"--server", serve(t).address}} {
		screen, terminal, err := pty.Open()
		if err != nil {
			testkit.Missing(t, "a pseudo-terminal")
		}
		shown := &process{}
		go func() { _, _ = io.Copy(shown, screen) }()
		slowConversion(t, terminal, func() {
			eventually(t, "progress shows", func() bool { return strings.Contains(shown.log(), "\r<stdin>: "+status+", 4.1 kB") })
		}, args...)
		cleared := regexp.MustCompile(`\r +\r<stdin> -> .*: mapped 2 parts.*\n.*see --solids\r\n$`)
		eventually(t, "the summary replaces it", func() bool { return cleared.MatchString(shown.log()) })
		check(t, terminal.Close())
		check(t, screen.Close())
	}
}

func TestLongWorkShowsNoProgressInAPipe(t *testing.T) {
	var stderr bytes.Buffer
	slowConversion(t, &stderr, func() { time.Sleep(1500 * time.Millisecond) })
	if text := stderr.String(); strings.Count(text, "\n") != 2 || strings.Contains(text, "\r") || !strings.HasPrefix(text, "<stdin> -> ") {
		t.Errorf("got %q, want only the summary", text)
	}
}
