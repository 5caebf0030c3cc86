package ap214

import "github.com/kblstep/kblstep/internal/idmap"

// ByKey indexes objects of a model.
func ByKey[T interface{ GetKey() string }](objects []T) map[string]T {
	if len(objects) == 0 {
		return nil
	}
	index := make(map[string]T, len(objects))
	for _, object := range objects {
		index[object.GetKey()] = object
	}
	return index
}

// Index is ByKey where speed counts: for one object it takes less memory, and for many it is built quicker.
func Index[T interface{ GetKey() string }](objects []T) (index idmap.Map[T]) {
	for _, object := range objects {
		index.Queue(object.GetKey(), object)
	}
	index.Flush(nil)
	return index
}
