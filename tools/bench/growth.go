//go:build linux

package main

import (
	"context"
	"fmt"
)

func compareSizes(ctx context.Context) {
	fmt.Println("\n| Work | Measured | At ten times the size | Time | CPU time | Memory |\n|---|---|---|---|---|---|")
	row := func(work string, small, large job) {
		m := medians(ctx, *growthRounds, small, large)
		printRow(fmt.Sprintf("%s | %s | %s", work, m[0], m[1]), m[1], m[0])
	}
	bothWays := func(work, small, large string) {
		row(work+" → STEP", convert(small, "small.stp"), convert(large, "large.stp"))
		row("and back", convert("small.stp", "small.kbl"), convert("large.stp", "large.kbl"))
	}
	small, large := enlarged(ctx, "kbl/vw_main.kbl", 3), enlarged(ctx, "kbl/vw_main.kbl", 30)
	bothWays(megabytes(small)+" KBL", small, large)
	row("`merge` of these two", merge(small, "small.stp"), merge(large, "large.stp"))
	row("`diff` of the KBL and its return", diff(small, "small.kbl"), diff(large, "large.kbl"))
	smallFromStep, smallFromKBL := mergesWithBase(ctx, small)
	largeFromStep, largeFromKBL := mergesWithBase(ctx, large)
	row("`merge --base` of a changed KBL and a changed STEP", smallFromStep, largeFromStep)
	row("`merge --base` of two changed KBL files", smallFromKBL, largeFromKBL)
	small, large = enlarged(ctx, "step/as1-oc-214.stp", 20), enlarged(ctx, "step/as1-oc-214.stp", 200)
	row(megabytes(small)+" CAD STEP → KBL", convert(small, "small.kbl"), convert(large, "large.kbl"))
	for _, shape := range shapes {
		bothWays("10,000 "+shape.name, shape.write(10_000), shape.write(100_000))
	}
}

// mergesWithBase returns two merges in which ours has changed every description, and theirs a tenth of the coordinates.
func mergesWithBase(ctx context.Context, base string) (fromStep, fromKBL job) {
	ours := edited(base, "ours", `<Description>`, "<Description>new ")
	theirs := edited(base, "theirs", `(<Coordinates>-?\d*)7\.`, "${1}9.")
	medians(ctx, 1, convert(theirs, theirs+".stp"))
	return merge(ours, theirs+".stp", "--base", path(base)), merge(ours, theirs, "--base", path(base))
}
