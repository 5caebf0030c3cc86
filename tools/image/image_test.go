// Package image checks the archive that build.sh makes, and runs it with runc as the Deployment would.
package image

import (
	"bytes"
	"encoding/json"
	"flag"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/kblstep/kblstep/internal/testkit"
)

var (
	archive = flag.String("archive", "", "the OCI archive to check")
	version = flag.String("version", "", "the version that it was built with")
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func readJSON(t *testing.T, path string, into any) {
	t.Helper()
	check(t, json.Unmarshal([]byte(testkit.Read(t, path)), into))
}

// run returns the standard output of a command that must succeed.
func run(t *testing.T, name string, args ...string) string {
	t.Helper()
	var messages bytes.Buffer
	command := exec.CommandContext(t.Context(), name, args...)
	command.Stderr = &messages
	out, err := command.Output()
	if err != nil {
		t.Fatalf("%v: %v\n%s", command, err, &messages)
	}
	return string(out)
}

// image is an unpacked archive.
type image struct {
	root   string
	Config struct {
		User                 string
		Env, Entrypoint, Cmd []string
		ExposedPorts         map[string]struct{}
	}
}

func unpack(t *testing.T) *image {
	t.Helper()
	if *archive == "" {
		t.Skip("`make image-check` runs this")
	}
	layout := t.TempDir()
	run(t, "tar", "-xf", *archive, "-C", layout)
	type descriptor struct{ Digest string }
	blob := func(d descriptor) string {
		return filepath.Join(layout, "blobs", strings.Replace(d.Digest, ":", "/", 1))
	}
	var index struct{ Manifests []descriptor }
	readJSON(t, filepath.Join(layout, "index.json"), &index)
	if len(index.Manifests) != 1 {
		t.Fatalf("the archive has %d images", len(index.Manifests))
	}
	var manifest struct {
		Config descriptor
		Layers []descriptor
	}
	readJSON(t, blob(index.Manifests[0]), &manifest)
	unpacked := &image{root: folder(t, 0o755)}
	readJSON(t, blob(manifest.Config), unpacked)
	for _, layer := range manifest.Layers {
		run(t, "tar", "-xpf", blob(layer), "-C", unpacked.root)
	}
	return unpacked
}

// folder returns a temporary folder whose mode does not depend on the umask.
func folder(t *testing.T, mode fs.FileMode) string {
	t.Helper()
	path := t.TempDir()
	check(t, os.Chmod(path, mode))
	return path
}

// The Deployment sets most of these itself, so that running it would not show their loss.
func TestTheImageHasTheDefaultsOfTheDeployment(t *testing.T) {
	config, pod := unpack(t).Config, readPod(t)
	if want := fmt.Sprintf("%d:%d", pod.SecurityContext.RunAsUser, pod.SecurityContext.RunAsGroup); config.User != want {
		t.Errorf("the user is %q, not %q", config.User, want)
	}
	mapper := pod.Containers[0]
	if !slices.Equal(config.Cmd, mapper.Args) {
		t.Errorf("the command is %q, not %q", config.Cmd, mapper.Args)
	}
	for _, port := range mapper.Ports {
		if _, exposed := config.ExposedPorts[fmt.Sprintf("%d/tcp", port.ContainerPort)]; !exposed {
			t.Errorf("port %d is not exposed", port.ContainerPort)
		}
	}
	for _, variable := range mapper.Env {
		if want := variable.Name + "=" + variable.Value; strings.HasSuffix(variable.Name, "_LISTEN") && !slices.Contains(config.Env, want) {
			t.Errorf("%s is not among %q", want, config.Env)
		}
	}
}

func TestTheImageHasItsFiles(t *testing.T) {
	root := unpack(t).root
	modes := map[string]fs.FileMode{"/mapper": 0o755, "/tmp": fs.ModeDir | fs.ModeSticky | 0o777}
	const certificates = "/etc/ssl/certs/ca-certificates.crt"
	if _, err := os.Stat(certificates); err == nil {
		modes[certificates] = 0o644
	}
	for path, want := range modes {
		if info, err := os.Stat(filepath.Join(root, path)); err != nil {
			t.Error(err)
		} else if info.Mode() != want {
			t.Errorf("%s has the mode %v, not %v", path, info.Mode(), want)
		}
	}
}
