package steps_test

import (
	"context"
	"errors"
	"testing"

	"github.com/kblstep/kblstep/internal/support/steps"
)

func TestStepsRunInOrder(t *testing.T) {
	ran := ""
	err := steps.Run(t.Context(), func() { ran += "a" }, func() { ran += "b" })
	if err != nil || ran != "ab" {
		t.Errorf("ran %q with the error %v, want ab and none", ran, err)
	}
}

func TestNoStepRunsAfterACancellation(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	ran := ""
	err := steps.Run(ctx, func() { ran += "a" }, cancel, func() { ran += "b" })
	if !errors.Is(err, context.Canceled) || ran != "a" {
		t.Errorf("ran %q with the error %v, want a and the cancellation", ran, err)
	}
}
