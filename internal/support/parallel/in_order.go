package parallel

import "sync"

// InOrder fills count results side by side, and uses them one at a time and in order, until that fails.
// Few are held at once: fill is given one that has been used, so that it can reuse its memory. They stay in kept for the next call.
// The more there are in kept, the further fill may get ahead.
func InOrder[T any](count int, kept *[]T, fill func(i int, result *T), use func(result *T) error) error {
	const slotsPerWorker = 3
	if missing := min(count, slotsPerWorker*Workers()) - len(*kept); missing > 0 {
		*kept = append(*kept, make([]T, missing)...)
	}
	slots := *kept
	if count == 1 {
		fill(0, &slots[0])
		return use(&slots[0])
	}
	q := &queue{
		count:    count,
		isFilled: make([]bool, len(slots)),
		fill:     func(i int) { fill(i, &slots[i%len(slots)]) },
		use:      func(i int) error { return use(&slots[i%len(slots)]) },
	}
	q.changed.L = &q.mutex
	Each(min(count, Workers()), func(int) { q.work() })
	return q.err
}

// queue has no goroutine that only uses results: with as many workers as processors, it would wait for one.
type queue struct {
	count int
	fill  func(i int)
	use   func(i int) error

	mutex   sync.Mutex
	changed sync.Cond
	// begun and used count results.
	begun, used        int
	isFilled           []bool // by slot
	isUsing, isStopped bool
	err                error
}

func (q *queue) work() {
	q.mutex.Lock()
	defer func() { // the others must not wait for a worker that has panicked
		q.isStopped = true
		q.changed.Broadcast()
		q.mutex.Unlock()
	}()
	slots := len(q.isFilled)
	for q.used < q.count && q.err == nil && !q.isStopped {
		switch oldest, next := q.used, q.begun; {
		case q.isFilled[oldest%slots] && !q.isUsing:
			var err error
			q.isUsing = true
			q.unlocked(func() { err = q.use(oldest) })
			q.isUsing, q.isFilled[oldest%slots], q.err = false, false, err
			q.used++
			q.changed.Broadcast()
		case next < min(q.count, oldest+slots):
			q.begun++
			q.unlocked(func() { q.fill(next) })
			q.isFilled[next%slots] = true
		default:
			q.changed.Wait()
		}
	}
}

func (q *queue) unlocked(work func()) {
	q.mutex.Unlock()
	defer q.mutex.Lock()
	work()
}
