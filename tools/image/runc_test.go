package image

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/kblstep/kblstep/internal/testkit"
)

type object = map[string]any

// defaultSpec returns runc's own example with a memory limit. Its network namespace has only loopback.
func defaultSpec(t *testing.T, memory uint64) object {
	t.Helper()
	bundle := t.TempDir()
	run(t, "runc", "spec", "--bundle", bundle)
	var spec object
	readJSON(t, filepath.Join(bundle, "config.json"), &spec)
	process := spec["process"].(object)
	process["terminal"] = false
	delete(process, "rlimits") // A pod has none.
	spec["linux"].(object)["resources"].(object)["memory"] = object{"limit": memory}
	return spec
}

type container struct {
	id, bundle string
	ended      chan struct{} // closed when runc has returned
	err        error         // what it returned
}

// launch starts `runc create` or `runc run`. The container is deleted when the test ends.
func launch(t *testing.T, verb string, spec object) *container {
	t.Helper()
	c := &container{id: "kblstep-check-" + rand.Text(), bundle: t.TempDir(), ended: make(chan struct{})}
	config, err := json.Marshal(spec)
	check(t, err)
	testkit.Write(t, c.bundle, "config.json", string(config))
	// A file, since a created container would hold a pipe open.
	log, err := os.Create(filepath.Join(c.bundle, "log"))
	check(t, err)
	defer log.Close()
	// The test's context ends before its cleanup, and to kill runc would leave the container behind.
	ctx := context.WithoutCancel(t.Context())
	command := c.runc(ctx, verb, "--bundle", c.bundle, c.id)
	command.Stdout, command.Stderr = log, log
	check(t, command.Start())
	go func() {
		c.err = command.Wait()
		close(c.ended)
	}()
	t.Cleanup(func() {
		if out, err := c.runc(ctx, "delete", "--force", c.id).CombinedOutput(); err != nil {
			t.Errorf("deleting %s: %v\n%s", c.id, err, out)
			return
		}
		<-c.ended
	})
	return c
}

func (c *container) runc(ctx context.Context, args ...string) *exec.Cmd {
	return exec.CommandContext(ctx, "runc", append([]string{"--root", filepath.Join(c.bundle, "state")}, args...)...)
}

func (c *container) log(t *testing.T) string {
	t.Helper()
	return testkit.Read(t, filepath.Join(c.bundle, "log"))
}

func (c *container) pid(t *testing.T) int {
	t.Helper()
	out, err := c.runc(t.Context(), "state", c.id).Output()
	check(t, err)
	var state struct{ Pid int }
	check(t, json.Unmarshal(out, &state))
	return state.Pid
}

// serving is the line that the server logs when it has begun.
type serving struct {
	Msg, Version string
	MemoryBudget uint64 `json:"memory_budget"`
}

func (c *container) waitUntilServing(t *testing.T) serving {
	t.Helper()
	timeout := time.After(30 * time.Second)
	for {
		for line := range strings.Lines(c.log(t)) {
			var entry serving
			if json.Unmarshal([]byte(line), &entry) == nil && entry.Msg == "serving" {
				return entry
			}
		}
		select {
		case <-c.ended:
			t.Fatalf("the container ended before it served: %v\n%s", c.err, c.log(t))
		case <-timeout:
			t.Fatalf("the container does not serve:\n%s", c.log(t))
		case <-time.After(20 * time.Millisecond):
		}
	}
}

// refusal matches how runc reports that namespaces, mounts or cgroups are denied or absent.
var refusal = regexp.MustCompile(`(?i)operation not permitted|permission denied|read-only file system|function not implemented|` +
	`namespaces aren't enabled|no cgroup mount|cgroup.*(not found|no such file|not supported|invalid state|domain controllers)`)

// skipIfRefused creates a container that has nothing of the image or the Deployment, so that no fault of
// theirs can pass for a refusal by the machine.
func skipIfRefused(t *testing.T) {
	t.Helper()
	if os.Geteuid() != 0 {
		t.Skip("the image was NOT RUN: runc needs root for the pod's user and memory limit")
	}
	root := folder(t, 0o755)
	// `runc create` looks for the program, but does not start it.
	check(t, os.WriteFile(filepath.Join(root, "nothing"), nil, 0o700)) //nolint:gosec // it must be executable
	spec := defaultSpec(t, 128<<20)
	spec["root"] = object{"path": root, "readonly": true}
	spec["process"].(object)["args"] = []string{"/nothing"}
	probe := launch(t, "create", spec)
	<-probe.ended
	if probe.err == nil {
		return
	}
	if refusal.MatchString(probe.log(t)) {
		t.Skipf("the image was NOT RUN: this machine refuses runc:\n%s", probe.log(t))
	}
	t.Fatalf("runc cannot create an empty container: %v\n%s", probe.err, probe.log(t))
}
