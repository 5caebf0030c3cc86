package bind

import (
	"strconv"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/mapping/carry"
	"github.com/kblstep/kblstep/internal/support/idmap"
	"github.com/kblstep/kblstep/internal/support/nilmap"
)

// idSpace gives out KBL ids.
type idSpace struct {
	// objects has the KBL objects by id. An id that carried values give to an object which does not
	// exist yet has the zero Object.
	objects idmap.Map[schema.Object]
	carried []*ap214v1.CarriedObject
	// referred has the ids that carried values point at. It is made when the first id is made up.
	referred *idmap.Map[bool]
	// original has the objects of the KBL that the model will be merged into, or is nil.
	original *idmap.Map[schema.Object]
	counters map[*schema.Class]int
}

// reserve keeps an id for the object that carried values give it to, and reports whether it was free.
func (s *idSpace) reserve(id string) bool { return s.objects.Put(id, schema.Object{}) }

func (s *idSpace) isFree(id string) bool {
	_, taken := s.objects.Lookup(id)
	return !taken
}

func (s *idSpace) inOriginal(id string) schema.Object {
	if s.original == nil {
		return schema.Object{}
	}
	return s.original.Get(id)
}

// madeUp returns an id that nothing has and nothing points at: a reference whose target is gone must
// not come to point at another object.
func (s *idSpace) madeUp(class *schema.Class) string {
	if s.referred == nil {
		s.referred = &idmap.Map[bool]{}
		for _, object := range s.carried {
			s.referred.Put(object.GetKblId(), true)
			carry.ReferredIDs(object.GetValue(), func(id string) { s.referred.Put(id, true) })
		}
	}
	for {
		nilmap.Put(&s.counters, class, s.counters[class]+1)
		if id := class.Name + "_" + strconv.Itoa(s.counters[class]); s.isFree(id) && !s.referred.Get(id) && !s.inOriginal(id).Exists() {
			return id
		}
	}
}
