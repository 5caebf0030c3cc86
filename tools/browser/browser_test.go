// Package browser_test tries the page of "mapper view" and that of the server in headless Chromium.
package browser_test

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"
)

const root = "../.."

var mapper string

func TestMain(m *testing.M) {
	dir, err := os.MkdirTemp("", "browser")
	if err != nil {
		panic(err)
	}
	defer os.RemoveAll(dir)
	mapper = filepath.Join(dir, "mapper")
	build := exec.CommandContext(context.Background(), "go", "-C", root, "build", "-o", mapper, "./cmd/mapper")
	if out, err := build.CombinedOutput(); err != nil {
		panic(string(out))
	}
	m.Run()
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func missing(t *testing.T, what string) {
	t.Helper()
	if os.Getenv("KBLSTEP_REQUIRE_ALL") != "" {
		t.Fatal(what, "is missing")
	}
	t.Skip(what, "is missing")
}

func sample(name string) string { return filepath.Join(root, "testdata", name) }

func shared(t *testing.T, name string) string {
	t.Helper()
	path := filepath.Join(root, "..", "shared", name)
	if _, err := os.Stat(path); err != nil {
		missing(t, path)
	}
	return path
}

// output runs a program, and returns a file with what it has printed.
func output(t *testing.T, name, program string, args ...string) string {
	t.Helper()
	text, err := exec.CommandContext(t.Context(), program, args...).Output()
	check(t, err)
	path := filepath.Join(t.TempDir(), name)
	check(t, os.WriteFile(path, text, 0o600))
	return path
}

// edited returns a copy of a file in which pairs of texts are replaced.
func edited(t *testing.T, path string, pairs ...string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	check(t, err)
	path = filepath.Join(t.TempDir(), "edited.kbl")
	check(t, os.WriteFile(path, []byte(strings.NewReplacer(pairs...).Replace(string(text))), 0o600))
	return path
}

// page is an open page. At the end of its test, it must have logged nothing and asked for nothing.
type page struct {
	t    *testing.T
	ctx  context.Context
	path string
}

// newBrowser returns the context of an empty tab.
func newBrowser(t *testing.T) context.Context {
	t.Helper()
	chromium, err := exec.LookPath("chromium")
	if err != nil {
		missing(t, "chromium")
	}
	ctx, cancel := context.WithTimeout(context.Background(), 2*time.Minute)
	t.Cleanup(cancel)
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(chromium), chromedp.NoSandbox, chromedp.DisableGPU)
	ctx, cancel = chromedp.NewExecAllocator(ctx, options...)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewContext(ctx)
	t.Cleanup(cancel)
	check(t, chromedp.Do(ctx)) // the browser lives as long as the context of its first use
	return ctx
}

func view(t *testing.T, args ...string) page {
	t.Helper()
	ctx, path := newBrowser(t), output(t, "page.html", mapper, append([]string{"view"}, args...)...)
	var mutex sync.Mutex
	var events []string
	check(t, chromedp.Listen(ctx, func(event any) {
		mutex.Lock()
		defer mutex.Unlock()
		switch e := event.(type) {
		case *network.EventRequestWillBeSent:
			events = append(events, e.Request.URL)
		case *log.EventEntryAdded:
			events = append(events, e.Entry.Text)
		case *runtime.EventExceptionThrown:
			events = append(events, fmt.Sprint(e.ExceptionDetails.Text, e.ExceptionDetails.Exception))
		case *runtime.EventConsoleAPICalled:
			events = append(events, "a message on the console")
		}
	}))
	t.Cleanup(func() {
		mutex.Lock()
		defer mutex.Unlock()
		if len(events) != 1 || events[0] != "file://"+path {
			t.Errorf("want only the request for the page, got %q", events)
		}
	})
	p := page{t, ctx, path}
	p.do(chromedp.EmulateViewport(1280, 760), chromedp.Navigate("file://"+path))
	return p
}

func (p page) do(steps ...chromedp.Action[chromedp.Void]) {
	p.t.Helper()
	ctx, cancel := context.WithTimeout(p.ctx, 30*time.Second)
	defer cancel()
	check(p.t, chromedp.Do(ctx, steps...))
}

// evaluate waits for the next frame first.
func evaluate[T any](p page, expression string) T {
	p.t.Helper()
	script := "new Promise((done) => requestAnimationFrame(() => setTimeout(done))).then(() => " + expression + ")"
	value, err := chromedp.Run(p.ctx, chromedp.Evaluate[T](script, chromedp.EvalAwaitPromise))
	check(p.t, err)
	return value
}

func (p page) shows(selector string, wanted ...string) {
	p.t.Helper()
	text := evaluate[string](p, fmt.Sprintf("document.querySelector(%q).innerText", selector))
	for _, want := range wanted {
		if !strings.Contains(text, want) {
			p.t.Errorf("%s lacks %q in:\n%.2000s", selector, want, text)
		}
	}
}

func (p page) click(selector string) { p.t.Helper(); p.do(chromedp.Click(chromedp.CSS(selector))) }

// find chooses the first result of a search, by keyboard alone.
func (p page) find(text string) {
	p.t.Helper()
	evaluate[bool](p, "(document.activeElement.blur(), true)")
	p.do(chromedp.KeyEvent("/"))
	evaluate[bool](p, "(document.activeElement.select(), true)") // chromedp types the slash too, though the page has taken it
	p.do(chromedp.KeyEvent(text + "\r"))
}

func (p page) open(section string) {
	p.t.Helper()
	p.do(chromedp.Click(fmt.Sprintf(`//summary[starts-with(., %q)]`, section)))
}

// pixels counts those of the canvas that are near a colour of the style sheet.
func (p page) pixels(colour string) int {
	p.t.Helper()
	return evaluate[int](p, fmt.Sprintf(`{
		const canvas = document.querySelector("canvas");
		const want = getComputedStyle(canvas).getPropertyValue("--%s").match(/\w\w/g).map((pair) => parseInt(pair, 16));
		const data = new OffscreenCanvas(canvas.width, canvas.height).getContext("2d");
		data.drawImage(canvas, 0, 0);
		const rgba = data.getImageData(0, 0, canvas.width, canvas.height).data;
		let count = 0;
		for (let i = 0; i < rgba.length; i += 4) count += rgba[i + 3] > 80 && want.every((value, n) => Math.abs(rgba[i + n] - value) < 45);
		return count;
	}`, colour))
}

func (p page) draws(colour string, least int) {
	p.t.Helper()
	if got := p.pixels(colour); got < least {
		p.t.Errorf("%d pixels have the colour of %s, want at least %d", got, colour, least)
	}
}

// changesBy fails unless some steps change the picture.
func (p page) changesBy(what string, steps ...chromedp.Action[chromedp.Void]) {
	p.t.Helper()
	const picture = `document.querySelector("canvas").toDataURL()`
	before := evaluate[string](p, picture)
	p.do(steps...)
	if evaluate[string](p, picture) == before {
		p.t.Errorf("%s changes nothing", what)
	}
}
