package slab_test

import (
	"slices"
	"testing"

	"github.com/kblstep/kblstep/internal/support/slab"
)

func TestListsFromOneBlockDoNotTouchEachOther(t *testing.T) {
	var numbers slab.Of[int]
	var lists [][]int
	for i := range 2000 {
		list := numbers.Slice(2)
		list[0], list[1] = i, *numbers.Copy(-i)
		lists = append(lists, list)
	}
	for i, list := range lists {
		if got := append(list, 7); !slices.Equal(got, []int{i, -i, 7}) { //nolint:gocritic // the list must stay as it is
			t.Fatalf("list %d is %v", i, got)
		}
	}
}

func TestAppendDoubles(t *testing.T) {
	var list []int
	for i := range 5000 {
		list = slab.Append(list, i)
	}
	if len(list) != 5000 || cap(list) != 8192 || list[4999] != 4999 || !slices.IsSorted(list) {
		t.Errorf("%d members in room for %d", len(list), cap(list))
	}
}
