//go:build linux

// Command bench measures whole processes beside their peers, and prints the tables of docs/performance.md.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/dustin/go-humanize"
)

var (
	mapper  = flag.String("mapper", "bin/mapper", "the binary to measure")
	shared  = flag.String("shared", "../shared", "the folder with the corpus and tools")
	dir     = flag.String("dir", ".bench", "the folder for inputs, which are kept")
	rounds  = flag.Int("rounds", 7, "runs of each process; the median counts")
	growth  = flag.Bool("growth", true, "also measure ten times each size, which needs 6 GB of memory and 4 GB of disk")
	echoing = flag.String("echo", "", "only serve the echo handler on this address")
	fixed   = flag.Bool("fixed", false, "with -echo: answer with one mapped record instead")
)

func main() {
	flag.Parse()
	ctx := context.Background()
	if *echoing != "" {
		log.Fatal(serveEcho(ctx, *echoing, *fixed))
	}
	must(os.MkdirAll(*dir, 0o750))
	comparePeers(ctx)
	if *growth {
		compareSizes(ctx)
	}
}

// must ends the benchmark. Its servers end with it, since they were started with Pdeathsig.
func must(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func path(name string) string { return filepath.Join(*dir, name) }

func convert(input, output string, flags ...string) job {
	return program(append([]string{*mapper, "convert", path(input), "-o", path(output)}, flags...)...)
}

func comparePeers(ctx context.Context) {
	kbl, cad := enlarged(ctx, "kbl/vw_main.kbl", 28), enlarged(ctx, "step/as1-oc-214.stp", 200)
	service, stopService := startServer(ctx, func(address string) []string {
		return []string{*mapper, "serve", "--listen", address, "--admin-listen", "", "--log-level", "error"}
	})
	defer stopService()
	self, err := os.Executable()
	must(err)
	echo, stopEcho := startServer(ctx, func(address string) []string { return []string{self, "-echo", address} })
	defer stopEcho()
	unmapped, stopUnmapped := startServer(ctx, func(address string) []string { return []string{self, "-echo", address, "-fixed"} })
	defer stopUnmapped()

	m := medians(
		ctx,
		*rounds,
		program("xmllint", "--noout", path(kbl)),
		convert(kbl, "harness.stp"),
		convert("harness.stp", "back.kbl"),
		convert(
			kbl,
			"remote.stp",
			"--server",
			service,
		),
		convert(cad, "cad.kbl"),
		records(service, false),
		records(echo, true),
		records(unmapped, false),
	)
	occt := medians(ctx, min(*rounds, 3), program(filepath.Join(*shared, "tools", "occtview"), "--parse", path(cad)))[0]
	fmt.Println("| Work | Measured | Peer | Peer measured | Time | at most | Memory | at most |\n|---|---|---|---|---|---|---|---|")
	row := func(work string, ours cost, peerName string, peer cost, time, memory float64) {
		memoryCells := "| |"
		if memory > 0 {
			memoryCells = ratio(ours.mebibytes/peer.mebibytes, memory)
		} else {
			ours.mebibytes, peer.mebibytes = 0, 0
		}
		fmt.Printf("| %s | %s | %s | %s | %s %s\n", work, ours, peerName, peer, ratio(ours.seconds/peer.seconds, time), memoryCells)
	}
	row(megabytes(kbl)+" KBL → STEP", m[1], "`xmllint --noout`", m[0], 1, 1)
	row("That STEP ("+megabytes("harness.stp")+") → KBL", m[2], "the same", m[0], 1.5, 1.25)
	row(megabytes(cad)+" CAD STEP → KBL", m[4], "`occtview --parse`", occt, 1.0/25, 1.0/4)
	row("KBL → STEP over loopback gRPC", m[3], "in process", m[1], 1.3, 0)
	row(humanize.Comma(recordCount)+" records on one stream", m[5], "a handler that echoes the requests", m[6], 2.5, 0)
	row("the same", m[5], "one that sends a real answer, made once", m[7], 2.5, 0)
}

func ratio(measured, most float64) string {
	verdict := ""
	if measured > most {
		verdict = " (missed)"
	}
	return fmt.Sprintf("%.3g ×%s | %.3g × |", measured, verdict, most)
}

func megabytes(name string) string {
	info, err := os.Stat(path(name))
	must(err)
	return fmt.Sprintf("%.0f MB", float64(info.Size())/1e6)
}

func compareSizes(ctx context.Context) {
	fmt.Println("\n| Work | Measured | At ten times the size | Time | at most | Memory | at most |\n|---|---|---|---|---|---|---|")
	row := func(work string, small, large cost) {
		fmt.Printf(
			"| %s | %s | %s | %s %s\n",
			work,
			small,
			large,
			ratio(large.seconds/small.seconds, 12),
			ratio(large.mebibytes/small.mebibytes, 12),
		)
	}
	bothWays := func(work, small, large string) {
		m := medians(
			ctx,
			min(*rounds, 3),
			convert(small, "small.stp"),
			convert(large, "large.stp"),
			convert("small.stp", "back.kbl"),
			convert("large.stp", "back.kbl"),
		)
		row(work+" → STEP", m[0], m[1])
		row("and back", m[2], m[3])
	}
	harness, cad := enlarged(ctx, "kbl/vw_main.kbl", 28), enlarged(ctx, "step/as1-oc-214.stp", 200)
	bothWays(megabytes(harness)+" KBL", harness, enlarged(ctx, "kbl/vw_main.kbl", 280))
	m := medians(ctx, min(*rounds, 3), convert(cad, "back.kbl"), convert(enlarged(ctx, "step/as1-oc-214.stp", 2000), "back.kbl"))
	row(megabytes(cad)+" CAD STEP → KBL", m[0], m[1])
	for _, shape := range shapes {
		bothWays("10,000 "+shape.name, shape.write(10_000), shape.write(100_000))
	}
}
