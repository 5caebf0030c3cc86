//go:build linux

// Command bench measures whole processes beside a release and other tools, and prints the tables of docs/performance.md.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"os"
	"path/filepath"
)

var (
	mapper       = flag.String("mapper", "bin/mapper", "the binary to measure")
	shared       = flag.String("shared", "../shared", "the folder with the corpus and tools")
	dir          = flag.String("dir", ".bench", "the folder for inputs, which are kept")
	rounds       = flag.Int("rounds", 7, "runs of each process; the median counts")
	growthRounds = flag.Int("growth-rounds", 3, "runs of each process in the table of growth; 0 leaves it out")
	baseline     = flag.String("release", "", "the commit to measure beside (default the last release)")
	withCAD      = flag.Bool("cad", true, "also measure Open CASCADE, which takes a minute")
)

func main() {
	flag.Parse()
	ctx := context.Background()
	must(os.MkdirAll(*dir, 0o750))
	if *rounds > 0 {
		compareWork(ctx)
	}
	if *growthRounds > 0 {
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
	return convertWith(*mapper, input, output, flags...)
}

func convertWith(binary, input, output string, flags ...string) job {
	return program(append([]string{binary, "convert", path(input), "-o", path(output)}, flags...)...)
}

func merge(original, returned string, flags ...string) job {
	return program(append([]string{*mapper, "merge", path(original), path(returned), "-o", path("merged.kbl")}, flags...)...)
}

func diff(before, after string) job { return program(*mapper, "diff", path(before), path(after)) }

// printRow prints some cells, and then one cost in proportion to another.
func printRow(cells string, part, whole cost) {
	ratio := func(a, b float64) string {
		if a == 0 || b == 0 {
			return ""
		}
		return fmt.Sprintf("%.2f ×", a/b)
	}
	fmt.Printf("| %s | %s | %s | %s |\n", cells,
		ratio(part.seconds, whole.seconds), ratio(part.cpuSeconds, whole.cpuSeconds), ratio(part.mebibytes, whole.mebibytes))
}

func megabytes(name string) string {
	info, err := os.Stat(path(name))
	must(err)
	return fmt.Sprintf("%.0f MB", float64(info.Size())/1e6)
}
