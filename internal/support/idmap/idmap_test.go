package idmap_test

import (
	"strconv"
	"testing"

	"github.com/kblstep/kblstep/internal/support/idmap"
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

func TestQueuedPairsArePutInOrder(t *testing.T) {
	for _, batch := range []int{1, 3, 9, 700, 5000} {
		var got idmap.Map[int]
		want, repeats := map[string]int{}, 0
		for i := range 4 * batch {
			key := strconv.Itoa(i * 7 % (3*batch - 1))
			if _, known := want[key]; known {
				repeats++
			}
			want[key] = i
			if i/batch == 2 { // plain ones between the batches
				if !got.Put(key, i) {
					repeats--
				}
				continue
			}
			got.Queue(key, i)
			if i%batch == batch-1 {
				got.Flush(func(key string, earlier, later int) {
					repeats--
					if earlier >= later {
						t.Errorf("%q: %d is taken for earlier than %d", key, earlier, later)
					}
				})
			}
		}
		if repeats != 0 || got.Len() != len(want) {
			t.Errorf("batches of %d: %d repeats were missed; %d keys, want %d", batch, repeats, got.Len(), len(want))
		}
		for key, value := range want {
			if got.Get(key) != value {
				t.Fatalf("batches of %d: %q gives %d, want %d", batch, key, got.Get(key), value)
			}
		}
	}
}

func TestACursorAndTakeFindKeysInAnyOrder(t *testing.T) {
	var m idmap.Map[int]
	m.Reserve(100)
	for i := 1; i <= 2000; i++ {
		m.Put(strconv.Itoa(i), i)
	}
	cursor := m.Cursor()
	for _, i := range []int{1, 2, 3, 1024, 1025, 7, 2000, 2001, 1999, 0, 4} {
		key, want := strconv.Itoa(i), i%2001
		if read, taken := cursor.Get(key), m.Take(key); read != want || taken != want || m.Take(key) != 0 || m.Len() != 2000 {
			t.Errorf("%q is read as %d, and taken as %d", key, read, taken)
		}
	}
}
