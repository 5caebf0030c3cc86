//go:build unix

package e2e

import (
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/creack/pty"

	"github.com/kblstep/kblstep/internal/testkit"
)

func TestAnOutputThatIsADescriptorIsWrittenTo(t *testing.T) {
	for _, name := range []string{"/dev/stdout", "/dev/fd/1", "/dev/fd/3"} {
		log, err := os.OpenFile(testkit.Write(t, t.TempDir(), "log", "earlier\n"), os.O_RDWR|os.O_APPEND, 0)
		check(t, err)
		command := exec.CommandContext(t.Context(), mapper, "convert", testkit.Root("testdata", "door.kbl"), "-o", name)
		command.Stdout, command.ExtraFiles = log, []*os.File{log}
		check(t, command.Run())
		text, err := io.ReadAll(io.NewSectionReader(log, 0, 1<<20))
		check(t, err)
		contains(t, string(text), "earlier\nISO-10303-21;", "END-ISO-10303-21;")
		check(t, log.Close())
	}
}

func TestAnOutputKeepsWhatTheFileWas(t *testing.T) {
	dir, door := t.TempDir(), testkit.Root("testdata", "door.kbl")
	link, target := filepath.Join(dir, "door.stp"), filepath.Join(t.TempDir(), "vault.stp")
	check(t, os.Symlink(target, link))
	for _, destination := range []string{link, dir} { // the link leads nowhere at first
		run(t, "", mapper, "convert", door, "-o", destination)
		if _, err := os.Readlink(link); err != nil {
			t.Fatal(err)
		}
		contains(t, testkit.Read(t, target), "DOOR-FL")
		testkit.Write(t, filepath.Dir(target), "vault.stp", "old")
	}
	const nobody = 65534
	if os.Chown(target, nobody, nobody) == nil {
		run(t, "", mapper, "convert", door, "-o", link)
		info, err := os.Stat(target)
		check(t, err)
		if stat := info.Sys().(*syscall.Stat_t); stat.Uid != nobody || stat.Gid != nobody {
			t.Errorf("the owner is now %d:%d", stat.Uid, stat.Gid)
		}
	}
	check(t, os.Chmod(target, 0o400))
	for _, destination := range []string{link, dir} {
		_, messages, code := attempt(t, "", mapper, "convert", door, "-o", destination)
		if code != 3 || !strings.Contains(messages, "read-only") {
			t.Errorf("exit code %d: %s", code, messages)
		}
	}
}

func TestTheWaitOnAFIFOEnds(t *testing.T) {
	fifo, door := filepath.Join(t.TempDir(), "fifo"), testkit.Root("testdata", "door.kbl")
	check(t, syscall.Mkfifo(fifo, 0o600))
	commands := [][]string{
		{"convert", fifo},
		{"convert", door, "-o", fifo},
		{"convert", door, "--profile", fifo},
		{"validate", door, "--report", fifo},
	}
	for _, args := range commands {
		timed := start(t, nil, mapper, append(args, "--timeout=200ms")...)
		if code := timed.exitCode(t, 10*time.Second); code != 3 {
			t.Errorf("exit code %d", code)
		}
		contains(t, timed.log(), "--timeout")
		signalled := start(t, nil, mapper, args...)
		time.Sleep(time.Second) // it says nothing while it waits
		check(t, signalled.Process.Signal(syscall.SIGTERM))
		signalled.exitCode(t, 10*time.Second)
		contains(t, signalled.log(), "interrupted")
	}
}

func TestATerminalGetsRepeatsCounted(t *testing.T) {
	input := testkit.Write(t, t.TempDir(), "bare.kbl",
		strings.ReplaceAll(testkit.Sample(t, "lamp.kbl"), "<Company_name>", "<X/><Company_name>"))
	onTerminal := func(flags ...string) string {
		command := exec.CommandContext(t.Context(), mapper, append([]string{"convert", input, "-o", os.DevNull}, flags...)...)
		terminal, err := pty.Start(command)
		check(t, err)
		defer terminal.Close()
		text, _ := io.ReadAll(terminal) // it ends in an error when the process does
		check(t, command.Wait())
		return string(text)
	}
	_, piped, _ := attempt(t, "", mapper, "convert", input, "-o", os.DevNull)
	all := strings.Count(piped, "UNKNOWN_ELEMENT")
	if verbose := strings.Count(onTerminal("--verbose"), "UNKNOWN_ELEMENT"); verbose != all || all < 5 {
		t.Errorf("%d lines with --verbose, and %d in a pipe", verbose, all)
	}
	grouped := onTerminal()
	contains(t, grouped, "more like it; --verbose lists all")
	if lines := strings.Count(grouped, "UNKNOWN_ELEMENT"); lines > 2 {
		t.Errorf("%d lines:\n%s", lines, grouped)
	}
}
