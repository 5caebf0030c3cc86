// Package steps runs the steps of a job that can be cancelled.
package steps

import "context"

// Run calls steps one after the other until a context is done, and returns its error.
func Run(ctx context.Context, steps ...func()) error {
	for _, step := range steps {
		if ctx.Err() == nil {
			step()
		}
	}
	return ctx.Err()
}
