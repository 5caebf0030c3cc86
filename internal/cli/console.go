package cli

import (
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"sync"
	"time"

	"golang.org/x/term"
)

const (
	// Work that is over sooner than progressDelay shows no progress.
	progressDelay    = 500 * time.Millisecond
	progressInterval = 100 * time.Millisecond
)

// console is standard error during conversions. On a terminal it keeps one line of progress
// beneath the messages. It is safe for concurrent use.
type console struct {
	*findings
	out io.Writer
	// withSolids is true if solids were asked for.
	withSolids bool
	began      time.Time
	// close removes the progress for good. It may be called again.
	close func()

	mutex           sync.Mutex
	tasks           []*task
	ended, expected int // files; none are expected unless there is a batch
	shown           int // the width of the line of progress
}

func newConsole(out io.Writer, f *findings) *console {
	c := &console{out: out, findings: f, began: time.Now(), close: func() {}}
	terminal, isFile := out.(*os.File)
	if f.quiet || !isFile || !isTerminal(out) || os.Getenv("TERM") == "dumb" {
		return c
	}
	stop := make(chan struct{})
	var drawing sync.WaitGroup
	drawing.Go(func() {
		for pause := progressDelay; ; pause = progressInterval {
			select {
			case <-stop:
				return
			case <-time.After(pause):
				width, _, err := term.GetSize(int(terminal.Fd()))
				if err != nil || width == 0 {
					width = pageWidth
				}
				c.draw(width)
			}
		}
	})
	c.close = sync.OnceFunc(func() {
		close(stop)
		drawing.Wait()
		c.write(func() {})
	})
	return c
}

func (c *console) expect(files int) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	c.expected = files
}

func (c *console) begin(in input, remote bool) *task {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	t := &task{input: in, remote: remote}
	c.tasks = append(c.tasks, t)
	return t
}

func (c *console) end(t *task) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	c.tasks, c.ended = slices.DeleteFunc(c.tasks, func(other *task) bool { return other == t }), c.ended+1
}

// draw shows the oldest task. It uses no escape sequence, so that any terminal will do.
func (c *console) draw(width int) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if len(c.tasks) == 0 {
		return
	}
	before, after := "", fmt.Sprintf(": %s (%d s)", c.tasks[0].status(), int(time.Since(c.began).Seconds()))
	if c.expected > 0 {
		before = fmt.Sprintf("[%d/%d] ", c.ended, c.expected)
	}
	name := c.tasks[0].input.name
	if excess := cells.StringWidth(before+name+after) - (width - 1); excess > 0 {
		name = cells.TruncateLeft(name, excess+3, "...")
	}
	line := cells.FillRight(cells.Truncate(before+name+after, width-1, ""), min(c.shown, width-1))
	fmt.Fprint(c.out, "\r", line)
	c.shown = cells.StringWidth(line)
}

// write has a function write to c.out, with the progress out of its way.
func (c *console) write(lines func()) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.shown > 0 {
		fmt.Fprint(c.out, "\r", strings.Repeat(" ", c.shown), "\r")
		c.shown = 0
	}
	lines()
}

func (c *console) println(line string) { c.write(func() { fmt.Fprintln(c.out, line) }) }
