package e2e

import (
	"compress/gzip"
	"errors"
	"io"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/kblstep/kblstep/client"
	"github.com/kblstep/kblstep/internal/testkit"
)

// isTooLarge says whether a call was refused for good, by the budget that a flag sets.
func isTooLarge(err error, flag string) bool {
	refused, isRefusal := errors.AsType[*client.RefusedError](err)
	return isRefusal && refused.Code == "TOO_LARGE" && strings.Contains(err.Error(), flag)
}

// padded returns a valid KBL file of a little more than a size.
func padded(t *testing.T, size int) string {
	t.Helper()
	return testkit.Sample(t, "door.kbl") + strings.Repeat("\n", size)
}

func TestAnUploadIsRefusedAsSoonAsItCanNeverFit(t *testing.T) {
	text := padded(t, 40<<20)
	for flag, value := range map[string]string{"--spool-budget": "1MiB", "--memory-budget": "128MiB"} {
		input := strings.NewReader(text)
		_, err := connect(t, serve(t, flag, value).address).Convert(t.Context(), io.Discard, input, nil)
		if !isTooLarge(err, flag) || input.Len() < len(text)/2 {
			t.Errorf("%s: %v, with %d bytes unsent", flag, err, input.Len())
		}
	}
}

func TestAllFilesOfACallCountAgainstTheSpoolBudget(t *testing.T) {
	s, text := serve(t, "MAPPER_SPOOL_BUDGET=1MiB"), padded(t, 600<<10)
	c := connect(t, s.address)
	if _, err := c.Diff(t.Context(), strings.NewReader(text), strings.NewReader(text), nil); !isTooLarge(err, "--spool-budget") {
		t.Errorf("two files: %v", err)
	}
	var packed strings.Builder
	writer := gzip.NewWriter(&packed)
	_, err := io.WriteString(writer, padded(t, 2<<20))
	check(t, errors.Join(err, writer.Close()))
	if _, err := c.Validate(t.Context(), strings.NewReader(packed.String()), nil); !isTooLarge(err, "--spool-budget") {
		t.Errorf("an unpacked file: %v", err)
	}
	_, err = c.Convert(t.Context(), io.Discard, strings.NewReader(text), nil)
	check(t, err)
	s.waitFor(t, "mapper_spool_bytes", 0)
}

func TestAFullSpoolAsksForARetry(t *testing.T) {
	s, text := serve(t, "--spool-budget=1MiB"), padded(t, 800<<10)
	s.waitFor(t, "mapper_spool_budget_bytes", 1<<20)
	occupant := begin(t.Context(), t, dial(t, s.address), text)
	eventually(t, "an upload is on disk", func() bool { return s.metric(t, "mapper_spool_bytes") > 600<<10 })
	c := connect(t, s.address, client.WithRetries(0))
	if _, err := c.Convert(t.Context(), io.Discard, strings.NewReader(text), nil); !saysRetry(err) {
		t.Errorf("got %v", err)
	}
	check(t, occupant.CloseSend())
	_, _, err := collect(occupant)
	check(t, err)
	_, err = c.Convert(t.Context(), io.Discard, strings.NewReader(text), nil)
	check(t, err)
}

func TestAnUnusableTemporaryFolderStopsTheStart(t *testing.T) {
	missing := filepath.Join(t.TempDir(), "missing")
	for _, variable := range []string{"TMPDIR", "MAPPER_TEMP_DIR"} {
		p := start(t, []string{variable + "=" + missing}, mapper, "serve", "--listen=127.0.0.1:0", "--admin-listen=")
		if code := p.exitCode(t, 5*time.Second); code != 2 {
			t.Errorf("%s: exit code %d", variable, code)
		}
		contains(t, p.log(), "--temp-dir", missing)
	}
}
