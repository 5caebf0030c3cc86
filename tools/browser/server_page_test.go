package browser_test

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"image/color"
	"image/png"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/browser"
	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"
)

// serverPage starts a server on loopback, and opens its page.
func serverPage(t *testing.T, flags ...string) page {
	t.Helper()
	ctx := newBrowser(t)
	flags = append([]string{"serve", "--listen=127.0.0.1:0", "--admin-listen=", "--http-listen=127.0.0.1:0"}, flags...)
	server := exec.CommandContext(t.Context(), mapper, flags...)
	log, err := server.StderrPipe()
	check(t, err)
	check(t, server.Start())
	t.Cleanup(func() { _ = server.Wait() }) // the end of the test has killed it
	var serving struct {
		HTTP string `json:"http"`
	}
	for lines := bufio.NewScanner(log); serving.HTTP == ""; check(t, json.Unmarshal(lines.Bytes(), &serving)) {
		if !lines.Scan() {
			t.Fatal("the server has ended")
		}
	}
	go func() { _, _ = io.Copy(io.Discard, log) }()
	p := page{t: t, ctx: ctx}
	p.do(chromedp.EmulateViewport(1280, 1000), chromedp.Navigate("http://"+serving.HTTP+"/"))
	return p
}

func (p page) waitUntil(what string, holds func() bool) {
	p.t.Helper()
	for deadline := time.Now().Add(30 * time.Second); !holds(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			p.t.Fatalf("gave up waiting until %s. The page says:\n%s", what, evaluate[string](p, "document.body.innerText"))
		}
	}
}

func (p page) waitForText(selector, text string) {
	p.t.Helper()
	script := fmt.Sprintf("document.querySelector(%q).innerText", selector)
	p.waitUntil(selector+" says "+text, func() bool { return strings.Contains(evaluate[string](p, script), text) })
}

func (p page) isShown(selector string) bool {
	p.t.Helper()
	return evaluate[bool](p, fmt.Sprintf("document.querySelector(%q).checkVisibility()", selector))
}

// drop drags a file onto the page, as from a file manager.
func (p page) drop(path string) {
	p.t.Helper()
	path, err := filepath.Abs(path)
	check(p.t, err)
	data := &input.DragData{Items: []*input.DragDataItem{}, Files: []string{path}, DragOperationsMask: 1}
	for _, step := range []input.DispatchDragEventType{"dragEnter", "dragOver", "drop"} {
		_, err := chromedp.Call(p.ctx, input.DispatchDragEvent, input.DispatchDragEventParams{Type: step, X: 600, Y: 20, Data: data})
		check(p.t, err)
	}
}

// download clicks the link, and returns the file that the browser has saved.
func (p page) download(name string) string {
	p.t.Helper()
	dir := p.t.TempDir()
	_, err := chromedp.Call(p.ctx, browser.SetDownloadBehavior, browser.SetDownloadBehaviorParams{Behavior: "allow", DownloadPath: dir})
	check(p.t, err)
	p.waitForText("#download", name)
	p.click("#download")
	var content []byte
	p.waitUntil(name+" is saved", func() bool {
		content, _ = os.ReadFile(filepath.Join(dir, name))
		return len(content) > 0
	})
	return string(content)
}

// showsAHarness looks for the amber of its connectors in a screenshot, since the frame's content is closed to scripts.
func (p page) showsAHarness() bool {
	p.t.Helper()
	screenshot, err := chromedp.Run(p.ctx, chromedp.CaptureScreenshot())
	check(p.t, err)
	picture, err := png.Decode(bytes.NewReader(screenshot))
	check(p.t, err)
	amber := 0
	for y := range picture.Bounds().Dy() {
		for x := range picture.Bounds().Dx() {
			if c := color.NRGBAModel.Convert(picture.At(x, y)).(color.NRGBA); c.R > 190 && c.G > 120 && c.G < 190 && c.B < 100 {
				amber++
			}
		}
	}
	return amber > 200
}

func read(t *testing.T, path string) string {
	t.Helper()
	content, err := os.ReadFile(path)
	check(t, err)
	return string(content)
}

func TestAFileIsDroppedSeenAndDownloaded(t *testing.T) {
	t.Setenv("SOURCE_DATE_EPOCH", "1800000000")
	p, kbl := serverPage(t), sample("tailgate.kbl")
	p.drop(kbl)
	step := output(t, "tailgate.stp", mapper, "convert", kbl)
	if got := p.download("tailgate.stp"); got != read(t, step) {
		t.Errorf("the download is not what the command writes: %.200s", got)
	}
	p.waitUntil("the harness is drawn", p.showsAHarness)
	p.photograph("server")
	if p.isShown("#token") {
		t.Error("the page asks for a token")
	}

	p.click("#solids")
	if !strings.Contains(p.download("tailgate.stp"), "MANIFOLD_SOLID_BREP") {
		t.Error("the STEP has no solids")
	}
	p.drop(step)
	if got := p.download("tailgate.kbl"); got != read(t, output(t, "back.kbl", mapper, "convert", step)) {
		t.Errorf("the way back gives %.200s", got)
	}
}

func TestFindingsAreListedAsText(t *testing.T) {
	p := serverPage(t)
	p.drop(edited(t, sample("door.kbl"), "</Harness>", "<Colour>red</Colour></Harness>"))
	p.waitForText("#findings", "Colour")
	p.shows("#findings", "warning, line ")
	p.waitForText("#download", "edited.stp")

	p.drop(edited(t, sample("door.kbl"), "<Part>", "<Part>&lt;img/src=x&gt;"))
	p.waitForText("#findings", "<img/src=x>")
	p.shows("#findings", "error, line ")
	if p.isShown("#download") || p.isShown("#view") {
		t.Error("the file before is still offered")
	}
}

func TestThePageAsksForAToken(t *testing.T) {
	p := serverPage(t, "--token-file="+output(t, "tokens", "echo", "secret"))
	p.waitForText("#status", "Enter a token")
	p.drop(sample("door.kbl"))
	p.click("#token")
	p.do(chromedp.KeyEvent("secre\r"))
	p.waitForText("#status", "does not know this token")
	p.do(chromedp.KeyEvent("t\r"))
	p.waitForText("#download", "door.stp")
}
