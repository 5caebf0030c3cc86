package trial

import (
	"archive/zip"
	"compress/gzip"
	"io"
	"regexp"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding"

	"github.com/kblstep/kblstep/internal/testkit"
)

// Fault returns a file of testdata/faults.
func Fault(t *testing.T, name string) string {
	t.Helper()
	return testkit.Sample(t, "faults/"+name)
}

// Rig is an assembly #12 that uses the part CLIP (#20, #21, #22) once, 10 mm along X.
func Rig(t *testing.T, instances ...string) string {
	t.Helper()
	return WithInstances(testkit.Sample(t, "cases/text_raw_utf8.stp"), instances...)
}

// WithInstances adds instances to a STEP text.
func WithInstances(step string, instances ...string) string {
	end := strings.LastIndex(step, "ENDSEC;")
	return step[:end] + strings.Join(instances, "\n") + "\n" + step[end:]
}

// InstanceOf returns the name of the one instance that begins with a text.
func InstanceOf(t *testing.T, step, start string) string {
	t.Helper()
	matches := regexp.MustCompile(`(?m)^(#\d+)=`+regexp.QuoteMeta(start)).FindAllStringSubmatch(step, -1)
	if len(matches) != 1 {
		t.Fatalf("%d instances begin with %s", len(matches), start)
	}
	return matches[0][1]
}

// Revised returns the STEP of a KBL whose part with a KBL id has a further version.
func Revised(t *testing.T, kbl, id, version string, withProperties bool) string {
	t.Helper()
	e := testkit.EditStep(Must(t, kbl).Text)
	e.NewVersion(e.All("PRODUCT_DEFINITION", "'"+id+"'")[0], version, withProperties)
	return e.String()
}

// Encoded returns the bytes of a text in an encoding.
func Encoded(t *testing.T, e encoding.Encoding, text string) string {
	t.Helper()
	data, err := e.NewEncoder().String(text)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// Gzipped packs a text.
func Gzipped(text string) string {
	var out strings.Builder
	writer := gzip.NewWriter(&out)
	_, _ = io.WriteString(writer, text)
	_ = writer.Close()
	return out.String()
}

// Zipped packs pairs of names and contents.
func Zipped(members ...string) string {
	var out strings.Builder
	writer := zip.NewWriter(&out)
	for pair := range slices.Chunk(members, 2) {
		member, _ := writer.Create(pair[0])
		_, _ = io.WriteString(member, pair[1])
	}
	_ = writer.Close()
	return out.String()
}

// InFolder saves a STEP text beside the model of the housing.
func InFolder(t *testing.T, step string) string {
	t.Helper()
	folder := t.TempDir()
	testkit.Write(t, folder, "housing.stp", testkit.Sample(t, "housing.stp"))
	return testkit.Write(t, folder, "harness.stp", step)
}

// ThroughCAD is testkit.ThroughCAD for a text, with the model of the housing beside it.
func ThroughCAD(t *testing.T, step string, move ...string) string {
	t.Helper()
	return testkit.ThroughCAD(t, InFolder(t, step), move...)
}

// StepOf returns the STEP for a KBL file of testdata/.
func StepOf(t *testing.T, sample string) string {
	t.Helper()
	return Must(t, testkit.Sample(t, sample)).Text
}

// RealFile returns a file of the corpus.
func RealFile(t *testing.T, name string) string {
	t.Helper()
	return testkit.Read(t, testkit.Shared(t, "corpus", name))
}
