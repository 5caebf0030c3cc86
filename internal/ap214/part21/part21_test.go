package part21_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/kblstep/kblstep/internal/ap214/part21"
	"github.com/kblstep/kblstep/internal/diag"
)

func open(t *testing.T, text string) (*part21.File, *part21.Decoder, *diag.Report) {
	t.Helper()
	report := &diag.Report{}
	file, err := part21.Open(t.Context(), strings.NewReader(text), int64(len(text)), part21.Options{MaxDepth: 10}, report)
	if err != nil {
		t.Fatal(err, report.Diagnostics())
	}
	return file, file.NewDecoder(report), report
}

func wrap(data string) string {
	return "ISO-10303-21;HEADER;FILE_SCHEMA(('S'));ENDSEC;DATA;" + data + "ENDSEC;END-ISO-10303-21;"
}

func TestStrings(t *testing.T) {
	for spelling, want := range map[string]string{
		`it''s`: "it's", `a\\b`: `a\b`, `\X\E4\X\e4`: "ää", `\X2\00E400f6\X0\`: "äö", `\X4\0001F50C\X0\`: "🔌", `\X2\D83DDD0C\X0\`: "🔌",
		`\S\d`: "ä", `\S\'`: "§", `\S\'' x`: "§ x", `\PE\\S\P`: "а", `\PA\\S\' 5`: "§ 5", `\X2\00E4\X0\\S\' 5`: "ä§ 5", `C:\\S\\`: `C:\S\`,
		`C:\parts\new`:                       `C:\parts\new`,
		`C:\S\`:                              `C:\S\`,
		`C:\S\x\y.stp`:                       `C:\S\x\y.stp`,
		`\\server\share`:                     `\\server\share`,
		`D:\X\tra`:                           `D:\X\tra`,
		`C:\a\X2\00E4\X0\`:                   `C:\aä`,
		"bro\r\nken '\n' \\X2\\00\nE4\\X0\\": "broken ' ä",
		"Geh\xe4use":                         "Gehäuse",
		"Gehäuse":                            "Gehäuse",
		`/* ; #2=X( */`:                      `/* ; #2=X( */`,
		`\X2\D800\X0\`:                       "\uFFFD",
	} {
		_, decoder, _ := open(t, wrap("#1=A('"+spelling+"',2.);"))
		if parts := decoder.Decode(0); len(parts) != 1 || parts[0].Params.At(0).Text != want || parts[0].Params.At(1).Number != 2 {
			t.Errorf("%q decodes as %+v, want %q", spelling, parts, want)
		}
	}
}

func TestValuesAndComplexInstances(t *testing.T) {
	file, decoder, report := open(t,
		wrap("/*x*/#18446744073709551615 /*;*/ = ( b ( .t. , * ) /**/ A($,-1.5E-3,(#7,()),M(2),\"0F\",) );#7=PRO\r\nDUCT(1\n2);"))
	got := fmt.Sprint(file.TypeOf(0).Names, file.Select("PRODUCT"), decoder.Decode(0), decoder.Decode(1))
	want := "[A B] [1] [{B [{4 T 0 0 []} {1  0 0 []}]} " +
		"{A [{0  0 0 []} {3  -0.0015 0 []} {7  0 0 [{6  0 7 []} {7  0 0 []}]} {3 M 2 0 []} {5  0 0 []} {0  0 0 []}]}] " +
		"[{PRODUCT [{3  12 0 []}]}]"
	if index, found := file.Find(math.MaxUint64); got != want || !found || index != 0 || report.Errors() > 0 {
		t.Errorf("got  %s\nwant %s\n%v", got, want, report.Diagnostics())
	}
}

func TestARepeatedNameIsReportedWhereItRepeats(t *testing.T) {
	file, _, report := open(t, wrap("\n#1=A();\n#2=B();\n #1=B();\n#2=B();\n"))
	file.Locator()(report.Diagnostics())
	var places []string
	for _, diagnostic := range report.Diagnostics() {
		place := diagnostic.GetPlace()
		places = append(places, fmt.Sprintf("%s at %d:%d", place.GetInstance(), place.GetLine(), place.GetColumn()))
	}
	if got, want := strings.Join(places, ", "), "#1 at 4:2, #2 at 5:1"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

// The file is read in windows of 1 MiB and decoded in smaller blocks. Each byte of an instance in
// turn is put on the edge of both.
func TestInstancesAcrossEveryBoundary(t *testing.T) {
	const instance = `/* c */#2=B('a''b\S\';',(1.5,#1));`
	for shift := range len(instance) + 1 {
		start := strings.Index(wrap("@"), "@") + len("#1=A('');")
		_, decoder, _ := open(t, wrap("#1=A('"+strings.Repeat("x", 1<<20-start-shift)+"');"+instance))
		if params := decoder.Decode(1)[0].Params; params.At(0).Text != "a'b§;" || params.At(1).List.At(0).Number != 1.5 {
			t.Errorf("shift %d gives %+v", shift, params)
		}
	}
}

func TestWhatIsWrittenIsReadBack(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		text := rapid.OneOf(rapid.String(), rapid.StringMatching(`[\\'SXP02,)ä🔌]{0,12}`)).Draw(r, "text")
		number := rapid.Float64().Draw(r, "number")
		var out strings.Builder
		writer := part21.NewWriter(&out, part21.Header{Name: text, Schemas: []string{"S"}})
		writer.Add("A", part21.String(text), part21.Real(number))
		if err := writer.Close(); err != nil {
			r.Fatal(err)
		}
		file, decoder, _ := open(t, out.String())
		if params := decoder.Decode(0)[0].Params; params.At(0).Text != text || file.Header.Name != text ||
			math.Float64bits(params.At(1).Number) != math.Float64bits(number) {
			r.Fatalf("%s is read as %+v", &out, params)
		}
	})
}

func TestSpelling(t *testing.T) {
	var out strings.Builder
	writer := part21.NewWriter(&out, part21.Header{})
	writer.Add("A", part21.String("ä\n🔌'\\"), part21.Reals{1, -0.25, 1e-9, 2.5e300}, part21.Optional{}, part21.Ref(0),
		part21.As("M", part21.Integer(3)))
	if err := writer.Close(); err != nil ||
		!strings.Contains(out.String(), `#1=A('\X2\00E4000A\X0\\X4\0001F50C\X0\''\\',(1.,-0.25,1.E-09,2.5E+300),$,$,M(3));`) {
		t.Error(err, &out)
	}
}
