package pages

import (
	"math"
	"reflect"
	"runtime"
	"runtime/metrics"
	"time"

	"golang.org/x/sys/unix"
)

// FaultAhead has a further processor take the page faults for the next bytes of the heap, a little
// ahead of it. It suits a process that does one piece of work and exits.
func FaultAhead(bytes int64) {
	if runtime.GOMAXPROCS(0) < 2 {
		return
	}
	size := int(min(bytes, math.MaxInt/2))
	// Under a limit on address space, a failed make would end the process. A failed mmap does not.
	probe, err := unix.Mmap(-1, 0, size+size/2, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_ANON|unix.MAP_PRIVATE)
	if err != nil || unix.Munmap(probe) != nil {
		return
	}
	// A block that is freed untouched takes no memory, and the heap then uses its addresses first.
	start := reflect.ValueOf(make([]byte, size)).Pointer()
	runtime.GC()
	go populate(start, uintptr(size))
}

// populate has the kernel back a range of the heap before the heap gets there. That changes no
// content, so it does not matter who owns the addresses by then.
func populate(start, size uintptr) {
	const step, lead = 2 << 20, 32 << 20
	inUse := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}}
	for done := uintptr(0); done+step <= size; {
		metrics.Read(inUse)
		if uint64(done) > inUse[0].Value.Uint64()+lead {
			time.Sleep(2 * time.Millisecond)
		} else if _, _, failure := unix.Syscall(unix.SYS_MADVISE, start+done, step, unix.MADV_POPULATE_WRITE); failure != 0 {
			return // Linux before 5.14
		} else {
			done += step
		}
	}
}
