// Package ptr helps with the pointers that stand for optional values in the models.
package ptr

// Ensure returns the value in a slot, and makes an empty one if there is none.
func Ensure[T any](slot **T) *T {
	if *slot == nil {
		*slot = new(T)
	}
	return *slot
}

// Value returns what a pointer points at, or the zero value for nil.
func Value[T any](pointer *T) (value T) {
	if pointer != nil {
		value = *pointer
	}
	return value
}
