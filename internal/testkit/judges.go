package testkit

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
)

// The judges share no code with the product.

func judge(tb testing.TB, program string, args ...string) string {
	tb.Helper()
	out, err := exec.CommandContext(tb.Context(), program, args...).CombinedOutput()
	if err != nil {
		tb.Errorf("%s: %v\n%s", program, err, out[max(0, len(out)-3000):])
	}
	return string(out)
}

// CheckStep fails unless STEP texts pass every rule of the AP214 schema.
func CheckStep(tb testing.TB, steps ...string) {
	tb.Helper()
	args, dir := []string{Shared(tb, "tools", "ap214check")}, tb.TempDir()
	for i, step := range steps {
		args = append(args, Write(tb, dir, strconv.Itoa(i)+".stp", step))
	}
	if out := judge(tb, Program(tb, "python3"), args...); !strings.HasSuffix(out, " 0 violations, 0 not evaluated\n") {
		tb.Error("ap214check did not end with 0 violations")
	}
}

// CheckKBL fails unless a text passes an official schema, such as "KBL25_SR1.xsd".
func CheckKBL(tb testing.TB, xsd, kbl string) {
	tb.Helper()
	judge(tb, Program(tb, "xmllint"), "--noout", "--huge", "--schema", Shared(tb, "schemas", xsd), Write(tb, tb.TempDir(), "file.kbl", kbl))
}

// CheckSameKBL fails unless kbldiff finds no difference.
func CheckSameKBL(tb testing.TB, before, after string) {
	tb.Helper()
	dir := tb.TempDir()
	judge(tb, Program(tb, "python3"), Shared(tb, "tools", "kbldiff"), Write(tb, dir, "a.kbl", before), Write(tb, dir, "b.kbl", after))
}

// XPath evaluates an expression with xmllint.
func XPath(tb testing.TB, xml, expression string) string {
	tb.Helper()
	return strings.TrimSuffix(judge(tb, Program(tb, "xmllint"), "--xpath", expression, Write(tb, tb.TempDir(), "file.xml", xml)), "\n")
}

// CADView is what Open CASCADE sees in a STEP file.
type CADView struct {
	Roots, Solids, Curves int
	Length                float64
	// Box is "x,y,z,x,y,z" in millimetres, to one decimal.
	Box  string
	Tree string
}

// ViewInCAD opens a STEP file, with the files beside it that it refers to.
func ViewInCAD(tb testing.TB, path string) (view CADView) {
	tb.Helper()
	Program(tb, "occt-draw")
	view.Tree = judge(tb, Program(tb, "bash"), Shared(tb, "tools", "occtview"), path)
	value := func(name string) string {
		_, rest, _ := strings.Cut(view.Tree, name)
		return strings.Fields(rest + " ?")[0]
	}
	view.Roots, _ = strconv.Atoi(value("Free Shapes: "))
	view.Solids, _ = strconv.Atoi(value("solids="))
	view.Curves, _ = strconv.Atoi(value(" curves="))
	view.Length, _ = strconv.ParseFloat(value(" length="), 64)
	view.Box = strings.ReplaceAll(value(" box="), "-0.0", "0.0")
	return view
}

// CADSolids is what Open CASCADE finds of solids in a STEP file.
type CADSolids struct {
	Count  int
	Volume float64
	// Lines has a line for each solid, with its volume, area and centroid.
	Lines string
}

// SolidsInCAD fails unless every solid of a STEP file is valid.
func SolidsInCAD(tb testing.TB, path string) (solids CADSolids) {
	tb.Helper()
	Program(tb, "occt-draw")
	solids.Lines = judge(tb, Program(tb, "python3"), Shared(tb, "tools", "occtsolids"), path)
	valid, total := 0, solids.Lines[max(strings.LastIndex(solids.Lines, "solids="), 0):]
	_, err := fmt.Sscanf(total, "solids=%d valid=%d volume=%g", &solids.Count, &valid, &solids.Volume)
	if err != nil || valid != solids.Count {
		tb.Errorf("not all solids are valid: %v\n%s", err, strings.Join(regexp.MustCompile(`.*INVALID.*`).FindAllString(solids.Lines, -1), "\n"))
	}
	return solids
}

// AskCAD runs commands of Open CASCADE's DRAW on a STEP file, which is the document D, and returns what they print.
func AskCAD(tb testing.TB, path, commands string) string {
	tb.Helper()
	script := Write(tb, tb.TempDir(), "script.tcl", "pload MODELING XDE OCAF\nReadStep D {"+path+"}\n"+commands+"\n")
	return judge(tb, Program(tb, "occt-draw"), "-b", "-f", script)
}

// ThroughCAD returns a STEP file as Open CASCADE exports it. Move is nothing, or the name of a piece and its shift in X, Y and Z.
func ThroughCAD(tb testing.TB, path string, move ...string) string {
	tb.Helper()
	Program(tb, "occt-draw")
	out := filepath.Join(tb.TempDir(), "returned.stp")
	judge(tb, Program(tb, "bash"), append([]string{Shared(tb, "tools", "occtloop"), path, out}, move...)...)
	return Read(tb, out)
}

// ThroughFreeCAD returns a STEP file as FreeCAD exports it, and what FreeCAD has printed. Args are those of fcloop.
func ThroughFreeCAD(tb testing.TB, path string, args ...string) (step, printed string) {
	tb.Helper()
	if _, err := os.Stat("/usr/lib/freecad-python3"); err != nil {
		Missing(tb, "Debian's freecad-python3")
	}
	out := filepath.Join(tb.TempDir(), "returned.stp")
	printed = judge(tb, Shared(tb, "tools", "fcloop"), append([]string{path, out}, args...)...)
	return Read(tb, out), printed
}
