package apmodel

import "github.com/kblstep/kblstep/internal/support/idmap"

// ByKey indexes objects of a model.
func ByKey[T interface{ GetKey() string }](objects []T) (index idmap.Map[T]) {
	for _, object := range objects {
		index.Queue(object.GetKey(), object)
	}
	index.Flush(nil)
	return index
}
