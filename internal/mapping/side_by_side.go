package mapping

import (
	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/support/parallel"
)

// This file has what lets a mapping use further processors. The concept files know nothing of it.

// worthSharing is the number of objects for which a further processor pays.
const worthSharing = 2048

// together runs two steps that do not depend on each other, side by side if the container is large.
func (f *toAP214) together(first, second func()) {
	if f.index.Objects.Len() < worthSharing {
		first()
		second()
		return
	}
	parallel.Do(first, second)
}

// Follower works with an AP214 model beside the mapping. Its calls do not overlap.
type Follower interface {
	// Native is called once nothing changes any more but the carried objects, and the links to them.
	// The model has some already, which must not be looked into.
	Native(model *ap214v1.Model)
	// Carried is then called with the final ones, in order. Its error ends the mapping.
	Carried(objects []*ap214v1.CarriedObject) error
}

// collectFor is collect, while a follower has the native model.
func (f *toAP214) collectFor(follower Follower) (objects []*ap214v1.CarriedObject, err error) {
	nativeDone := make(chan struct{})
	parallel.Do(func() {
		defer close(nativeDone)
		follower.Native(f.model)
	}, func() {
		objects, err = f.collect(func(found []*ap214v1.CarriedObject) error {
			<-nativeDone
			return follower.Carried(found)
		})
	})
	return objects, err
}
