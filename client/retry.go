package client

import (
	"context"
	"errors"
	"io"
	"math/rand/v2"
)

// rewinder returns a function that takes some sources back to where they are, or nil if one cannot seek.
func rewinder(sources []io.Reader) func() error {
	seekers, starts := make([]io.Seeker, len(sources)), make([]int64, len(sources))
	for i, source := range sources {
		var canSeek bool
		if seekers[i], canSeek = source.(io.Seeker); !canSeek {
			return nil
		}
		var err error
		if starts[i], err = seekers[i].Seek(0, io.SeekCurrent); err != nil {
			return nil
		}
	}
	return func() error {
		for i, seeker := range seekers {
			if _, err := seeker.Seek(starts[i], io.SeekStart); err != nil {
				return err
			}
		}
		return nil
	}
}

func (c *Client) repeat(
	ctx context.Context,
	sources []io.Reader,
	options []CallOption,
	try func(context.Context, *call) error,
) (call, error) {
	rewind := rewinder(sources)
	for attempt := 0; ; attempt++ {
		var current call
		for _, option := range options {
			option(&current)
		}
		err := try(ctx, &current)
		if summary := current.result.Summary; err == nil && summary != nil && summary.GetOutputBytes() == current.written {
			return current, nil
		}
		current.result.Summary, current.changes, current.inspection = nil, nil, nil
		if err == nil {
			return current, ErrIncomplete
		}
		unopened, isUnread := errors.AsType[unopenedError](err)
		if isUnread {
			err = unopened.error
		}
		retry, delay, err := classify(err)
		if !retry || rewind == nil && !isUnread || current.written > 0 || attempt >= c.retries {
			return current, err
		}
		delay <<= min(attempt, 4)
		// The jitter keeps callers that were turned away together from coming back together.
		delay += rand.N(delay/2 + 1) //nolint:gosec // no secret depends on it
		if ended := c.pause(ctx, delay); ended != nil {
			return current, errors.Join(ended, err)
		}
		if isUnread {
			continue
		}
		if seekErr := rewind(); seekErr != nil {
			return current, errors.Join(err, seekErr)
		}
	}
}
