package image

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/kblstep/kblstep/internal/support/spool"
	"github.com/kblstep/kblstep/internal/testkit"
)

func TestTheImageRunsAsTheDeploymentWould(t *testing.T) {
	unpacked, pod := unpack(t), readPod(t)
	skipIfRefused(t)
	volume := folder(t, 0o777) // as an emptyDir is
	server := launch(t, "run", pod.spec(t, unpacked, volume))
	began := server.waitUntilServing(t)

	if began.Version != *version {
		t.Errorf("the version is %q, not %q", began.Version, *version)
	}
	if limit := pod.memoryLimit(t); began.MemoryBudget != limit {
		t.Errorf("the memory budget is %d, but the container's limit is %d", began.MemoryBudget, limit)
	}
	checkPrivileges(t, server)
	checkReadOnlyRoot(t, server)
	checkConversion(t, server, filepath.Join(unpacked.root, "mapper"), pod.Containers[0].Ports[0].ContainerPort, volume)
	checkStop(t, server, time.Duration(pod.GraceSeconds)*time.Second)
}

func checkPrivileges(t *testing.T, server *container) {
	t.Helper()
	status := map[string]string{}
	for line := range strings.Lines(testkit.Read(t, fmt.Sprintf("/proc/%d/status", server.pid(t)))) {
		if fields := strings.Fields(line); len(fields) > 1 {
			status[fields[0]] = fields[1]
		}
	}
	if user, group := status["Uid:"], status["Gid:"]; user == "0" || group == "0" {
		t.Errorf("the server runs as root: %s:%s", user, group)
	}
	if bound := status["CapBnd:"]; bound != "0000000000000000" {
		t.Errorf("the server may have the capabilities %s", bound)
	}
	if status["NoNewPrivs:"] != "1" {
		t.Error("the server may gain privileges")
	}
}

// The image has no shell, so the command does the writing. "Permission denied" would show only who owns the root.
func checkReadOnlyRoot(t *testing.T, server *container) {
	t.Helper()
	write := server.runc(t.Context(), "exec", server.id, "/mapper", "convert", "-", "-o", "/door.stp")
	write.Stdin = strings.NewReader(testkit.Sample(t, "door.kbl"))
	if out, err := write.CombinedOutput(); !strings.Contains(string(out), "read-only file system") {
		t.Errorf("the root is not read-only; a write to it gave: %v\n%s", err, out)
	}
}

// The image's own binary is the client and converts locally too, since the output names the version.
func checkConversion(t *testing.T, server *container, mapper string, port int, volume string) {
	t.Helper()
	text := testkit.LargeKBL(t, "tailgate.kbl", 8)
	if len(text) <= spool.MemoryLimit {
		t.Fatalf("%d bytes would not be spooled", len(text))
	}
	input := testkit.Write(t, t.TempDir(), "large.kbl", text)
	t.Setenv("SOURCE_DATE_EPOCH", "1700000000")
	local := run(t, mapper, "convert", input, "-o", "-")
	if !strings.Contains(local, "END-ISO-10303-21;") {
		t.Fatalf("the local conversion is not STEP: %.200q", local)
	}

	// A spooled file is unlinked at once. Only the time of its folder tells of it.
	longAgo := time.Unix(1, 0)
	check(t, os.Chtimes(volume, longAgo, longAgo))
	network, address := fmt.Sprintf("--net=/proc/%d/ns/net", server.pid(t)), fmt.Sprintf("127.0.0.1:%d", port)
	served := run(t, "nsenter", network, mapper, "convert", input, "-o", "-", "--server", address, "--timeout", "30s")
	if served != local {
		t.Errorf("the container's STEP (%d bytes) differs from the local one (%d bytes)", len(served), len(local))
	}
	info, err := os.Stat(volume)
	check(t, err)
	if info.ModTime().Equal(longAgo) {
		t.Error("the server spooled nothing to its volume")
	}
}

func checkStop(t *testing.T, server *container, grace time.Duration) {
	t.Helper()
	check(t, server.runc(t.Context(), "kill", server.id, "TERM").Run())
	select {
	case <-server.ended:
		if server.err != nil {
			t.Errorf("after SIGTERM: %v\n%s", server.err, server.log(t))
		}
	case <-time.After(grace):
		t.Errorf("the server still runs %v after SIGTERM:\n%s", grace, server.log(t))
	}
}
