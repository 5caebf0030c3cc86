package inspect

import (
	"context"

	"github.com/kblstep/kblstep/internal/support/budget"
)

// What the members of an inspection take, with the maps that find them. Most of their texts are the model's.
const (
	bytesPerPart      = 400
	bytesPerDocument  = 256
	bytesPerComponent = 176
	bytesPerEntry     = 96
	bytesPerLink      = 64
)

// tally takes the memory of an inspection from the account of a context.
type tally struct {
	ctx    context.Context
	memory *budget.Account
}

func newTally(ctx context.Context) tally { return tally{ctx, budget.Of(ctx)} }

// take reports whether the work may go on.
func (t tally) take(bytes int) bool { return t.memory.Take(bytes) && t.ctx.Err() == nil }
