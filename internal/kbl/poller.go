package kbl

import "context"

// pollInterval is how many elements, attributes, objects or references are handled between two looks at the context.
const pollInterval = 4096

// poller lets a tight loop heed a context.
type poller struct {
	ctx            context.Context
	stepsUntilLook int
}

// isCancelled counts a step, and looks at the context now and then. Once it is true, it stays so.
func (p *poller) isCancelled() bool {
	if p.stepsUntilLook <= 0 {
		if p.ctx.Err() != nil {
			return true
		}
		p.stepsUntilLook = pollInterval
	}
	p.stepsUntilLook--
	return false
}
