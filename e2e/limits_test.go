package e2e

import (
	"compress/gzip"
	"context"
	"errors"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/kblstep/kblstep/internal/testkit"
)

func TestHostileFilesAreRefusedQuicklyInLittleMemory(t *testing.T) {
	skipIfShort(t)
	if runtime.GOOS != "linux" {
		t.Skip("needs sparse files and ulimit -d")
	}
	dir := t.TempDir()
	sparse := func(name, start string, size int64) string {
		path := testkit.Write(t, dir, name, start)
		check(t, os.Truncate(path, size))
		return path
	}
	// Members of a gzip file follow each other, so 2 GiB of spaces take 2 MB.
	member := func(text string) string {
		var packed strings.Builder
		writer := gzip.NewWriter(&packed)
		_, err := io.WriteString(writer, text)
		check(t, errors.Join(err, writer.Close()))
		return packed.String()
	}
	const step = "ISO-10303-21;HEADER;ENDSEC;DATA;"
	for path, cause := range map[string]string{
		testkit.Write(t, dir, "empty", ""):                                                                      "EMPTY_INPUT",
		testkit.Write(t, dir, "cut.kbl", largeKBL(t, 20<<20)[:19<<20]):                                          "CUT_OFF",
		testkit.Write(t, dir, "deep.kbl", "<KBL_container>"+strings.Repeat("<a>", 5e6)):                         "TOO_DEEP",
		testkit.Write(t, dir, "deep.stp", step+"#1=A"+strings.Repeat("(", 2e7)):                                 "TOO_DEEP",
		testkit.Write(t, dir, "deep.json", `{"unit":`+strings.Repeat("[", 2e7)):                                 "JSON_SYNTAX",
		testkit.Write(t, dir, "bomb.gz", member("<a>")+strings.Repeat(member(strings.Repeat(" ", 1<<24)), 128)): "limit of 1 GiB",
		sparse("foreign", "", 3<<30):                                                                            "UNKNOWN_FORMAT",
		sparse("large.kbl", "<KBL_container>", 1<<30+1):                                                         "limit of 1 GiB",
		sparse("large.stp", step, 4<<30+1):                                                                      "limit of 4 GiB",
		sparse("unclosed.stp", step+"#1=A('", 3<<30):                                                            "not closed",
		sparse("large-cut.kbl", largeKBL(t, 1<<20)[:1<<19], 1000<<20):                                           "CUT_OFF",
		sparse("other.xml", "<VecContent>"+strings.Repeat("<a/>", 1e5), 1000<<20):                               "VEC",
		sparse("zeros.kbl", "<KBL_container>", 1000<<20):                                                        "U+0000",
	} {
		t.Run(filepath.Base(path), func(t *testing.T) {
			output, began := testkit.Write(t, t.TempDir(), "out", "as it was"), time.Now()
			_, stderr, code := attempt(t, "", "sh", "-c", `ulimit -d 1048576 && exec "$@"`, "sh", mapper, "convert", path, "-o", output)
			left, _ := os.ReadDir(filepath.Dir(output))
			took := time.Since(began)
			if code != 1 || !strings.Contains(stderr, cause) || testkit.Read(t, output) != "as it was" || len(left) != 1 || took > time.Minute {
				t.Errorf("exit code %d after %v, with %d files: %.500s", code, took, len(left), stderr)
			}
		})
	}
}

func TestWaitingForInputCanBeEnded(t *testing.T) {
	address := serve(t).address
	for _, args := range [][]string{{"convert", "-"}, {"validate", "-"}, {"convert", "-", "--server", address}} {
		silent, held, err := os.Pipe()
		check(t, err)
		ctx, cancel := context.WithTimeout(t.Context(), 30*time.Second)
		command := exec.CommandContext(ctx, mapper, append(args, "--timeout", "200ms")...)
		command.Stdin = silent
		out, _ := command.CombinedOutput()
		cancel()
		if command.ProcessState.ExitCode() != 3 || !strings.Contains(string(out), "longer than --timeout") {
			t.Errorf("%q: %v: %s", args, command.ProcessState, out)
		}
		check(t, errors.Join(silent.Close(), held.Close()))
	}
}
