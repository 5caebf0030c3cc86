package idmap_test

import (
	"strconv"
	"testing"

	"github.com/kblstep/kblstep/internal/idmap"
)

func TestItAgreesWithGosMapAtEverySize(t *testing.T) {
	var got idmap.Map[int]
	want := map[string]int{}
	for i := range 300_000 {
		key, other := strconv.Itoa(i*7919%200_003), strconv.Itoa(i*104_729%(2*i+1)*7919%200_003)
		if i%1000 == 3 {
			key = ""
		}
		_, known := want[key]
		want[key] = i
		if got.Put(key, i) == known {
			t.Fatalf("step %d: Put takes %q for new: %v", i, key, known)
		}
		wanted, present := want[other]
		if value, found := got.Lookup(other); value != wanted || found != present || got.Get(key) != i || got.Len() != len(want) {
			t.Fatalf("step %d: %q gives %d, %v; want %d, %v", i, other, value, found, wanted, present)
		}
	}
}
