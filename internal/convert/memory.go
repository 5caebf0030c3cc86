package convert

import (
	"bytes"
	"context"
	"sync"

	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/ap214/part21"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/support/budget"
	"github.com/kblstep/kblstep/internal/support/heap"
)

// What a job needs at its peak, with a margin, as measured on real harnesses and assemblies.
const (
	// baseMemory covers buffers and the block caches of the STEP reader.
	baseMemory = 2 << 20
	// memoryPerTextByte is for KBL and JSON, which are held whole, with both models.
	memoryPerTextByte = 8
	// A STEP file needs its index, and the objects of those instances that are not geometry.
	stepBytesPerIndexByte = 2
	largestStepCache      = 32 << 20
	memoryPerInstance     = 500
)

// reserve asks the host for memory beyond what the job has, and tells the collector.
func (j *job) reserve(memory int64) error {
	if j.to == mapperv1.Format_FORMAT_KBL_JSON || j.to == mapperv1.Format_FORMAT_AP214_JSON {
		memory += memory / 2 // JSON is made whole before it is written
	}
	if j.env.Reserve != nil {
		if err := j.env.Reserve(memory); err != nil {
			return err
		}
	}
	j.reserved += memory
	heap.Expect(memory)
	return nil
}

// openAccount lets the work under a context reserve what the size of its input does not foretell. Done ends that.
func openAccount(ctx context.Context, env Environment) (_ context.Context, _ Environment, done func()) {
	reserve := env.Reserve
	if reserve == nil {
		return ctx, env, func() {}
	}
	var mutex sync.Mutex // parts of a job run side by side
	env.Reserve = func(bytes int64) error {
		mutex.Lock()
		defer mutex.Unlock()
		return reserve(bytes)
	}
	ctx, done = budget.Open(ctx, env.Reserve)
	return ctx, env, done
}

func memoryToOpen(kind content, size int64) int64 {
	if kind == stepText {
		return size/stepBytesPerIndexByte + min(2*size, largestStepCache)
	}
	return size * memoryPerTextByte
}

// memoryToMap is what KBL of many bare parts, or of curves that share their points, needs beyond memoryToOpen.
func memoryToMap(counts kbl.Counts, size int64) int64 {
	const perPart, perControlPoint = 2 << 10, 80
	return perPart*int64(counts.Parts) + perControlPoint*int64(counts.ControlPoints) - size*memoryPerTextByte
}

// memoryForAP214 is the least for a job that maps KBL. It exceeds memoryToOpen only for many bare parts or occurrences.
func memoryForAP214(counts kbl.Counts) int64 {
	const perPart, perOccurrence = 2 << 10, 1700
	return perPart*int64(counts.Parts) + perOccurrence*int64(counts.Occurrences)
}

// memoryToMerge is for the copy of the original that the changes are told by.
func memoryToMerge(size int64) int64 { return size * memoryPerTextByte / 2 }

// memoryToJoin is for lining up three states of a harness, whose texts have a size in all.
func memoryToJoin(size int64) int64 { return size * memoryPerTextByte / 2 }

// memoryToDecode is what JSON of many small objects needs beyond memoryToOpen. Decoding it cannot
// be cancelled, so this must be a bound.
func memoryToDecode(json []byte) int64 {
	const perObject = 600
	return max(0, int64(perObject*bytes.Count(json, []byte{'{'})-(memoryPerTextByte-2)*len(json)))
}

func memoryToRead(file *part21.File) (memory int64) {
	for _, t := range file.Types() {
		switch {
		case t.Has("PRODUCT", "PRODUCT_DEFINITION", "DOCUMENT_FILE", "NEXT_ASSEMBLY_USAGE_OCCURRENCE"):
			memory += 4 * memoryPerInstance * int64(len(t.Instances))
		case t.Has("PROPERTY_DEFINITION", "DESCRIPTIVE_REPRESENTATION_ITEM", "APPLIED_DOCUMENT_REFERENCE", "APPLIED_CLASSIFICATION_ASSIGNMENT"):
			memory += memoryPerInstance * int64(len(t.Instances))
		}
	}
	return memory
}
