// Command dist builds the release archives and their checksums. The same source and version give the same bytes.
package main

import (
	"bytes"
	"context"
	"crypto/sha256"
	"flag"
	"fmt"
	"io/fs"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
)

var (
	version = flag.String("version", "", "the version to stamp, such as v1.0.0")
	dir     = flag.String("dir", "dist", "the folder for the archives")
	targets = flag.String("targets", "linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64", "the systems to build for")
)

func main() {
	flag.Parse()
	if *version == "" {
		log.Fatal("name a version: make dist VERSION=v1.0.0")
	}
	must(os.MkdirAll(*dir, 0o750))
	var sums bytes.Buffer
	for target := range strings.FieldsSeq(*targets) {
		system, processor, _ := strings.Cut(target, "/")
		name, archive := build(context.Background(), system, processor)
		must(os.WriteFile(filepath.Join(*dir, name), archive, 0o644)) //nolint:gosec // it is for publishing
		fmt.Fprintf(&sums, "%x  %s\n", sha256.Sum256(archive), name)
	}
	must(os.WriteFile(filepath.Join(*dir, "SHA256SUMS"), sums.Bytes(), 0o644)) //nolint:gosec // it is for publishing
	fmt.Print(&sums)
}

func must(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func read(path string) []byte {
	data, err := os.ReadFile(path)
	must(err)
	return data
}

func build(ctx context.Context, system, processor string) (name string, archive []byte) {
	goTool := func(args ...string) string {
		command := exec.CommandContext(ctx, "go", args...)
		command.Env, command.Stderr = append(os.Environ(), "CGO_ENABLED=0", "GOOS="+system, "GOARCH="+processor), os.Stderr
		out, err := command.Output()
		must(err)
		return string(out)
	}
	binary := filepath.Join(*dir, "mapper"+strings.TrimSpace(goTool("env", "GOEXE")))
	goTool("build", "-trimpath", "-buildvcs=false", "-ldflags", "-s -w -X github.com/kblstep/kblstep/internal/support/version.stamp="+*version,
		"-o", binary, "./cmd/mapper")
	modules := goTool("list", "-deps", "-f", "{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}", "./cmd/mapper")
	members := []member{
		{filepath.Base(binary), 0o755, read(binary)},
		{"THIRD_PARTY_LICENSES", 0o644, licences("Go " + goTool("env", "GOROOT") + modules)},
	}
	must(os.Remove(binary))
	samples := []string{"testdata/door.kbl", "testdata/door.stp", "testdata/housing.stp", "testdata/lamp.kbl"}
	for _, root := range append([]string{"LICENSE", "README.md", "docs", "proto"}, samples...) {
		must(filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
			if err == nil && !entry.IsDir() {
				members = append(members, member{filepath.ToSlash(path), 0o644, read(path)})
			}
			return err
		}))
	}
	folder := fmt.Sprintf("kblstep_%s_%s_%s", *version, system, processor)
	if system == "windows" {
		return folder + ".zip", zipped(folder, members)
	}
	return folder + ".tar.gz", tarred(folder, members)
}

// licences collects the notices that must go with the binary. Each line of modules has a name and a folder.
func licences(modules string) []byte {
	var text bytes.Buffer
	for _, line := range slices.Compact(slices.Sorted(strings.SplitSeq(strings.TrimSpace(modules), "\n"))) {
		name, folder, _ := strings.Cut(line, " ")
		before := text.Len()
		for _, pattern := range []string{"LICEN[CS]E*", "COPYING*", "NOTICE*"} {
			paths, _ := fs.Glob(os.DirFS(folder), pattern)
			for _, path := range paths {
				fmt.Fprintf(&text, "==== %s: %s\n\n%s\n", name, path, read(filepath.Join(folder, path)))
			}
		}
		if text.Len() == before {
			log.Fatalf("%s has no licence file in %s", name, folder)
		}
	}
	return text.Bytes()
}
