package e2e

import (
	"compress/gzip"
	"errors"
	"io"
	"strings"
	"testing"

	"github.com/kblstep/kblstep/internal/testkit"
)

// The inputs here cost far more time or memory than their size suggests.

// shape returns what the shared tool "shapes" writes.
func shape(t *testing.T, arguments string) string {
	t.Helper()
	tool := testkit.Shared(t, "tools", "shapes")
	return run(t, "", testkit.Program(t, "python3"), append([]string{tool}, strings.Fields(arguments)...)...)
}

// withBundles gives each segment a cross-section, so that it gets a solid.
func withBundles(t *testing.T, kbl string) string {
	t.Helper()
	const section = `<Cross_section_area_information><Value_determination>reserved</Value_determination>` +
		`<Area><Unit_component>mm2</Unit_component><Value_component>400</Value_component></Area></Cross_section_area_information>`
	const unit = `<Unit id="mm2"><Si_unit_name>metre</Si_unit_name><Si_prefix>milli</Si_prefix><Si_dimension>square</Si_dimension></Unit>`
	return testkit.Replace(t, strings.ReplaceAll(kbl, "</Segment>", section+"</Segment>"), "</kbl:", unit+"</kbl:")
}

// unknownElements returns a packed file of which each element is a finding.
func unknownElements(t *testing.T, count int) string {
	t.Helper()
	var packed strings.Builder
	writer, err := gzip.NewWriterLevel(&packed, gzip.BestSpeed)
	check(t, err)
	_, err = io.WriteString(writer, "<KBL_container>"+strings.Repeat("<a/>", count)+"</KBL_container>")
	check(t, errors.Join(err, writer.Close()))
	return packed.String()
}
