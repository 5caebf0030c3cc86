package convert_test

import (
	"fmt"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/simplifiedchinese"

	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/testkit"
	"github.com/kblstep/kblstep/internal/testkit/trial"
)

func TestBadOptionsAreNamed(t *testing.T) {
	for want, options := range map[string]*mapperv1.Options{
		`"Colour": KBL has no such required text`: trial.WithProfile(t, `{"defaults":{"Colour":"red"}}`),
		`does not allow "all"`:                    trial.WithProfile(t, `{"defaults":{"Content":"all"}}`),
		`entry 1: kbl_class "Module"`:             trial.WithProfile(t, `{"class_rules":[{"kbl_class":"Module"}]}`),
		"missing closing )":                       trial.WithProfile(t, `{"file_names":[{"match":"(","replace":"x"}]}`),
		`"klingon" is unknown`:                    {Encoding: "klingon"},
		`"2.3" cannot be written`:                 {KblVersion: "2.3"},
		"no format 9":                             {To: 9},
	} {
		trial.Try(trial.Rig(t), options).Refused(t, diag.BadOption, want)
	}
}

func TestRawBytesFollowTheEncodingOption(t *testing.T) {
	for name, c := range map[string]struct {
		encoding encoding.Encoding
		text     string
	}{"Shift-JIS": {japanese.ShiftJIS, "ソ表示ソ"}, "gbk": {simplifiedchinese.GBK, "线束"}, "cp1251": {charmap.Windows1251, "Жгут"}} {
		options := &mapperv1.Options{Encoding: name}
		step := testkit.Replace(t, trial.Rig(t), "Gehäuse", trial.Encoded(t, c.encoding, c.text))
		trial.Equal(t, name, trial.AsKBL(t, step, options).GetAccessory()[0].GetAbbreviation(), c.text)
		trial.Must(t, step).Says(t, diag.EncodingGuessed, "#20", "--encoding")
		xml := testkit.Replace(t, testkit.Sample(t, "door.kbl"), "Gehäuse 2-polig", trial.Encoded(t, c.encoding, c.text))
		trial.Equal(t, name, trial.AsKBL(t, xml, options).GetConnectorHousing()[0].GetDescription(), c.text)
	}
	t.Run("corpus", func(t *testing.T) {
		step := trial.RealFile(t, "step/solidworks_raw_shiftjis_asm.stp")
		trial.Must(t, step, &mapperv1.Options{Encoding: "shift_jis"}).Has(t, "<Part_number>標準SIZE CODE F-003<")
	})
}

func TestTheEncodingOfJSON(t *testing.T) {
	text := trial.Must(t, testkit.Sample(t, "door.kbl"), &mapperv1.Options{To: mapperv1.Format_FORMAT_KBL_JSON}).Text
	trial.Must(t, trial.Encoded(t, charmap.CodePage850, text), &mapperv1.Options{Encoding: "cp850"}, trial.ToKBL).Has(t, "Gehäuse")
}

func TestTextStaysText(t *testing.T) {
	step := testkit.Replace(t, trial.Rig(t), "Gehäuse", `a\X\1B[2J\X\0D\X\85<&`)
	trial.Must(t, step).Has(t, "<Abbreviation>a\uFFFD[2J&#13;&#133;&lt;&amp;<").Says(t, diag.CharacterReplaced, "U+001B")
	trial.Equal(t, "through JSON", trial.AsKBL(t, step).GetAccessory()[0].GetAbbreviation(), "a\x1b[2J\r\u0085<&")
	trial.Equal(t, "raw in JSON", strings.ContainsAny(trial.Must(t, step, trial.ToKBLJSON).Text, "\x1b\r\u0085"), false)
	o := trial.Must(t, testkit.Replace(t, step, "'CLIP'", `'\X\1B]0;x'`)).Says(t, diag.DefaultUsed, `\u001b]0;x`)
	hasEscape := strings.ContainsRune(fmt.Sprint(o.Diagnostics[0].GetMessage(), o.Messages()), 0x1B)
	trial.Equal(t, "control characters in diagnostics", hasEscape, false)
	trial.Try(step, &mapperv1.Options{Strict: true, Profile: &mapperv1.Profile{Defaults: map[string]string{
		"Company_name": "c", "Description": "d", "Car_classification_level_2": "p", "Model_year": "y", "Content": "harness subset",
	}}}).Refused(t, diag.StrictRefusal, "has 1")
}

func TestStrictLetsAllowedCodesPass(t *testing.T) {
	step := trial.Fault(t, "unused_instance_repeated.stp")
	trial.Try(step, &mapperv1.Options{Strict: true, Allow: []string{"DEFAULT_USED"}}).Refused(t, diag.StrictRefusal, "has 1")
	allowing := &mapperv1.Options{Strict: true, Allow: []string{"default_used"}, Profile: &mapperv1.Profile{Allow: []string{"DUPLICATE_ID"}}}
	trial.Must(t, step, allowing).Says(t, diag.DuplicateID, "warning")
	trial.Try(step, &mapperv1.Options{Allow: []string{"DEFAULTS"}}).Refused(t, diag.BadOption, "DEFAULTS")
}

func TestAStrictMergeWritesNothingIfSomethingNeedsALook(t *testing.T) {
	kbl := testkit.Sample(t, "door.kbl")
	moved := trial.ThroughCAD(t, trial.Must(t, kbl).Text, "X1", "0", "0", "5")
	trial.TryMerge(t, kbl, moved, &mapperv1.Options{Strict: true}).Refused(t, diag.StrictRefusal)
}
