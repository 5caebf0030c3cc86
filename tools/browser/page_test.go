package browser_test

import (
	"flag"
	"os"
	"path/filepath"
	"testing"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

var screenshots = flag.String("screenshots", "", "a folder to save pictures of the pages in")

func (p page) photograph(name string) {
	p.t.Helper()
	if *screenshots != "" {
		evaluate[bool](p, "true")
		picture, err := chromedp.Run(p.ctx, chromedp.CaptureScreenshot())
		check(p.t, err)
		check(p.t, os.WriteFile(filepath.Join(*screenshots, name+".png"), picture, 0o600))
	}
}

// clickInDrawing brings what a search finds to the middle, forgets it, and clicks there.
func (p page) clickInDrawing(name string) {
	p.t.Helper()
	p.find(name)
	p.click("#chosen .zoom")
	p.do(chromedp.KeyEvent(kb.Escape))
	if !evaluate[bool](p, `document.querySelector("#chosen").hidden`) {
		p.t.Error("Escape keeps the choice")
	}
	p.click("canvas")
}

func TestOurSample(t *testing.T) {
	p := view(t, sample("tailgate.kbl"))
	p.photograph("tailgate")
	p.shows("header", "TG-100 · Tailgate harness", "13 connectors", "25 segments")
	p.shows("#sections", "Example Motors", "Release board")
	p.draws("segment", 2000)
	p.draws("connector", 200)
	p.open("File relations")
	p.shows("#sections", "tailgate-formboard.pdf →")

	if lit := p.pixels("lit"); lit > 0 {
		t.Errorf("%d pixels are lit before anything is chosen", lit)
	}
	p.find("wire 19")
	p.shows("#chosen", "WIRE", "X1", "X7", "cavity 1", "Route")
	p.draws("lit", 1500)
	p.photograph("wire")

	p.clickInDrawing("X3")
	p.shows("#chosen", "CONNECTOR", "Aerial amplifier", "100.0, 450.0, 1300.0 mm")
	p.click("#chosen dd button")
	p.shows("#chosen", "PART", "Connector_housing")
	p.find("nothing of the kind")
	p.shows("#results", "Nothing found")
}

func TestTheDrawingFollowsMouseKeysAndColourScheme(t *testing.T) {
	p := view(t, sample("tailgate.kbl"))
	p.changesBy("a drag", chromedp.DragAndDropXY(300, 300, 400, 350))
	p.changesBy("an arrow key", chromedp.Focus(chromedp.CSS("canvas")), chromedp.KeyEvent(kb.ArrowLeft))
	p.changesBy("a plus", chromedp.KeyEvent("+"))
	p.changesBy("fitting", chromedp.KeyEvent("f"))
	const paper = "getComputedStyle(document.body).backgroundColor"
	light := evaluate[string](p, paper)
	_, err := chromedp.Call(p.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{
		Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: "dark"}},
	})
	check(t, err)
	if dark := evaluate[string](p, paper); light != "rgb(255, 255, 255)" || dark != "rgb(23, 28, 36)" {
		t.Errorf("the page is %s, and %s in the dark", light, dark)
	}
	p.draws("segment", 2000)
	p.photograph("dark")
}

func TestAFlatHarnessIsSeenFaceOn(t *testing.T) {
	for _, points := range []string{"[[0,0,0],[900,0,0],[0,500,0]]", "[[0,7,0],[900,7,0],[0,7,500]]", "[[0,0,0],[900,0,900],[0,500,0]]"} {
		t.Run(points, func(t *testing.T) {
			p := view(t, sample("door.kbl"))
			depths := evaluate[[]float64](p, points+".map((point, _, all) => new Camera(all).project(point)[2])")
			if max(depths[0], depths[1], depths[2])-min(depths[0], depths[1], depths[2]) > 1e-6 {
				t.Errorf("the points are at the depths %v", depths)
			}
		})
	}
}

func TestAVehicleSaysThatItIsOne(t *testing.T) {
	p := view(t, sample("tailgate.kbl"), "--options", "LHD,WIP")
	p.shows("header", "one vehicle, of 2 modules")
	p.shows("#sections", "TG-101, TG-102")
}

func TestClickingASegment(t *testing.T) {
	p := view(t, sample("door.kbl"))
	p.clickInDrawing("S1")
	p.shows("#chosen", "SEGMENT", "Virtual length", "500.0 mm")
}

func TestARealHarness(t *testing.T) {
	p := view(t, shared(t, "corpus/kbl/vw_main.kbl"))
	p.photograph("vw_main")
	if info, err := os.Stat(p.path); err != nil || info.Size() > 1_500_000 {
		t.Errorf("the page is too large: %v, %v", info, err)
	}
	p.shows("header", "TAB016120", "183 segments")
	p.draws("segment", 3000)
	p.open("Diagnostics")
	p.shows("#sections", "WRONG_TARGET")
	p.clickInDrawing("XA.F9.1")
	p.shows("#chosen", "CONNECTOR", "XA.F9.1", "Wires")
}

func TestALargeHarnessStillTurns(t *testing.T) {
	p := view(t, output(t, "large.kbl", "python3", shared(t, "tools/enlarge"), shared(t, "corpus/kbl/vw_main.kbl"), "28"))
	p.shows("header", "5,124 segments")
	p.draws("segment", 3000)
	p.changesBy("a drag", chromedp.DragAndDropXY(300, 300, 400, 350))
}

func TestAnAssemblyWithoutRoutes(t *testing.T) {
	p := view(t, shared(t, "corpus/step/as1-oc-214.stp"))
	p.photograph("as1")
	p.shows("#sections", "2 × l-bracket-assembly", "Open CASCADE")
	p.draws("piece", 1000)
	p.clickInDrawing("plate_1")
	p.shows("#chosen", "plate_1", "0.0, 0.0, 0.0 mm")
	p.find("part bolt")
	p.shows("#results", "nut-bolt-assembly")
}

func TestChangesAreMarked(t *testing.T) {
	merged := output(t, "new.kbl", mapper, "merge", sample("tailgate.kbl"), sample("tailgate-returned.stp.gz"))
	without := output(t, "old.kbl", mapper, "convert", "--to=kbl", "--modules=base,radio,cam", sample("tailgate.kbl"))
	now := output(t, "now.kbl", mapper, "convert", "--to=kbl", "--modules=base,radio,wipe",
		edited(t, merged, "Centre brake lamp", "Stop lamp"))
	p := view(t, now, "--against", without)
	p.photograph("changes")
	p.shows("#sections", "Changes since old.kbl", "Connector_occurrence X6 added", "Connector_occurrence X7 removed")
	for _, mark := range []string{"added", "removed", "moved", "changed"} {
		p.draws(mark, 20)
	}
	p.find("X3")
	p.shows("#chosen", "MOVED", "moved by 30.0 mm")
}

func TestTheTextOfAFileStaysText(t *testing.T) {
	const markup = "&lt;/script&gt;&lt;b&gt;"
	p := view(t, edited(t, sample("door.kbl"), "CH-2<", markup+"<", "DOOR-FL", markup+"door",
		"housing.stp</File_name>", "housing.stp</File_name><Location>javascript:alert(1)</Location>"))
	p.find("part </script><b>")
	p.shows("#chosen h2", "</script><b>")
	p.shows("h1", "</script><b>door")
	for document, want := range map[string]string{"housing.stp": "", "formboard.pdf": "https://pdm.example.com/vault/"} {
		p.find(document)
		p.shows("#chosen", "Location")
		if got := evaluate[string](p, `[...document.querySelectorAll("a, b")].map((made) => made.href ?? made.tagName).join()`); got != want {
			t.Errorf("the links and bold texts of %s are %q, want %q", document, got, want)
		}
	}
}
