//go:build linux

package main

import (
	"cmp"
	"context"
	_ "embed"
	"fmt"
	"log"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/dustin/go-humanize"

	"github.com/kblstep/kblstep/internal/testkit/release"
)

//go:embed pugixml/parse.cc
var pugixmlSource string

func buildPugixml(ctx context.Context) string {
	command := exec.CommandContext(ctx, "g++", "-O2", "-x", "c++", "-", "-o", path("pugixml"), "-lpugixml")
	command.Stdin = strings.NewReader(pugixmlSource)
	if out, err := command.CombinedOutput(); err != nil {
		log.Fatalf("g++ and libpugixml-dev are needed: %v\n%s", err, out)
	}
	return path("pugixml")
}

// buildRelease returns the command of the release to measure beside, and its name.
func buildRelease(ctx context.Context) (binary, name string) {
	commits, err := release.Commits(ctx, ".")
	must(err)
	commit := cmp.Or(*baseline, commits[len(commits)-1])
	binary, err = filepath.Abs(path("released"))
	must(err)
	must(release.Build(ctx, ".", commit, binary))
	return binary, fmt.Sprintf("release %.7s", commit)
}

func serverOf(ctx context.Context, binary string) (address string, stop func()) {
	return startServer(ctx, func(address string) []string {
		return []string{binary, "serve", "--listen", address, "--admin-listen", "", "--log-level", "error"}
	})
}

// shortTurns is how many short runs make a round. Long ones would meet different loads of the host.
const shortTurns = 20

func compareWork(ctx context.Context) {
	kbl, cad := enlarged(ctx, "kbl/vw_main.kbl", 28), enlarged(ctx, "step/as1-oc-214.stp", 200)
	released, last := buildRelease(ctx)
	pugixml := buildPugixml(ctx)
	harness := copied("kbl/vw_main.kbl")
	service, stopService := serverOf(ctx, *mapper)
	defer stopService()
	releasedService, stopReleasedService := serverOf(ctx, released)
	defer stopReleasedService()

	var m struct {
		toStep, oldToStep, back, oldBack, cad, oldCAD, solids, remote   cost
		oldRemote, harness, oldHarness                                  cost
		merge, diff, xmllint, pugixml, stream, oldStream, lone, oldLone cost
	}
	measure(ctx, *rounds, []measured{
		{&m.toStep, convert(kbl, "harness.stp")},
		{&m.oldToStep, convertWith(released, kbl, "old.stp")},
		{&m.back, convert("harness.stp", "back.kbl")},
		{&m.oldBack, convertWith(released, "old.stp", "old.kbl")},
		{&m.cad, convert(cad, "cad.kbl")},
		{&m.oldCAD, convertWith(released, cad, "cad.kbl")},
		{&m.solids, convert(kbl, "solids.stp", "--solids")},
		{&m.remote, convert(kbl, "remote.stp", "--server", service)},
		{&m.oldRemote, convertWith(released, kbl, "remote.stp", "--server", releasedService)},
		{&m.merge, merge(kbl, "harness.stp")},
		{&m.diff, diff(kbl, "back.kbl")},
		{&m.xmllint, program("xmllint", "--noout", path(kbl))},
		{&m.pugixml, program(pugixml, path(kbl))},
	})
	measure(ctx, *rounds*shortTurns, []measured{
		{&m.harness, convert(harness, "real.stp")},
		{&m.oldHarness, convertWith(released, harness, "real.stp")},
	})
	// A virtual machine gives idle memory back to its host, and the next large process pays for that. So these are apart,
	// and on servers that have both seen no file.
	newService, stopNewService := serverOf(ctx, *mapper)
	defer stopNewService()
	oldService, stopOldService := serverOf(ctx, released)
	defer stopOldService()
	measure(ctx, *rounds, []measured{
		{&m.stream, records(newService)},
		{&m.oldStream, records(oldService)},
	})
	measure(ctx, *rounds*shortTurns, []measured{
		{&m.lone, loneRecords(newService)},
		{&m.oldLone, loneRecords(oldService)},
	})
	m.remote, m.oldRemote = cost{seconds: m.remote.seconds}, cost{seconds: m.oldRemote.seconds} // the rest is only the client's

	fmt.Println("| Work | Measured | Beside | That takes | Time | CPU time | Memory |\n|---|---|---|---|---|---|---|")
	row := func(work string, ours cost, other string, theirs cost) {
		printRow(fmt.Sprintf("%s | %s | %s | %s", work, ours, other, theirs), ours, theirs)
	}
	row("`vw_main.kbl` ("+megabytes(harness)+") → STEP", m.harness, last, m.oldHarness)
	row(megabytes(kbl)+" KBL → STEP", m.toStep, last, m.oldToStep)
	row("the same", m.toStep, "`xmllint --noout`", m.xmllint)
	row("the same", m.toStep, "pugixml, parsing only", m.pugixml)
	row("That STEP ("+megabytes("harness.stp")+") → KBL", m.back, last, m.oldBack)
	row("the same", m.back, "pugixml on the KBL", m.pugixml)
	row(megabytes(cad)+" CAD STEP → KBL", m.cad, last, m.oldCAD)
	if *withCAD {
		occt := medians(ctx, min(*rounds, 3), program(filepath.Join(*shared, "tools", "occtview"), "--parse", path(cad)))[0]
		row("the same", m.cad, "Open CASCADE, parsing only", occt)
	}
	row("KBL → STEP with `--solids` ("+megabytes("solids.stp")+")", m.solids, "the same without", m.toStep)
	row("KBL → STEP over loopback gRPC", m.remote, "the same in process", m.toStep)
	row("the same", m.remote, last, m.oldRemote)
	row("`merge` of the KBL and its STEP", m.merge, "KBL → STEP", m.toStep)
	row("`diff` of two such KBL files", m.diff, "KBL → STEP", m.toStep)
	row(humanize.Comma(recordCount)+" records on one stream", m.stream, last, m.oldStream)
	row(humanize.Comma(loneCount)+" records, each awaited", m.lone, last, m.oldLone)
}

// measured is a job, and where its cost goes.
type measured struct {
	cost *cost
	job  job
}

func measure(ctx context.Context, rounds int, all []measured) {
	jobs := make([]job, len(all))
	for i, m := range all {
		jobs[i] = m.job
	}
	for i, c := range medians(ctx, rounds, jobs...) {
		*all[i].cost = c
	}
}
