package mapping

import (
	"slices"
	"strings"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/ap214"
	"github.com/kblstep/kblstep/internal/ap214/apmodel"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/mapping/bind"
	"github.com/kblstep/kblstep/internal/support/nilmap"
	"github.com/kblstep/kblstep/internal/support/ptr"
)

// fitted returns a KBL text as STEP can hold it, or nil for none.
func fitted(text *string) *string {
	if text == nil || len(ap214.Fit(*text)) == len(*text) {
		return text
	}
	return new(ap214.Fit(*text))
}

// meaningful is fitted, but nil for a placeholder too: where AP214 allows no value, it gets none.
func meaningful(text *string) *string {
	if text == nil || kbl.IsPlaceholder(*text) {
		return nil
	}
	return fitted(text)
}

// set gives an object a text. In what others wrote, a placeholder counts as no value.
func (b *toKBL) set(object bind.Bound, element string, text *string) {
	if text == nil {
		return
	}
	field := object.Class.Field(element)
	if !object.IsOurs && kbl.IsPlaceholder(*text) && (*text != kbl.Null || field.Min == 0 || len(b.profile.Defaults) > 0) {
		return
	}
	*field.Text(object.Object) = text
}

func (b *toKBL) setText(object bind.Bound, element, text string) {
	b.set(object, element, b.texts.Copy(text))
}

var languageCodes = schema.Named("Localized_string").Field("Language_code").Values

// longLanguageCodes are common three-letter codes of ISO 639-2.
var longLanguageCodes = map[string]string{
	"ger": "De", "spa": "Es", "por": "Pt", "chi": "Zh", "jpn": "Ja", "pol": "Pl", "swe": "Sv", "cze": "Cs", "ces": "Cs", "dut": "Nl",
	"tur": "Tr", "slk": "Sk", "slo": "Sk", "rum": "Ro", "bul": "Bg", "eng": "En", "deu": "De", "fra": "Fr", "fre": "Fr", "ita": "It",
	"rus": "Ru", "zho": "Zh", "kor": "Ko", "nld": "Nl", "hun": "Hu", "ron": "Ro",
}

// kblLanguage returns KBL's spelling of a language such as "en", "en-GB" or "eng", or "".
func kblLanguage(code string) string {
	code, _, _ = strings.Cut(strings.ToLower(strings.TrimSpace(strings.ReplaceAll(code, "_", "-"))), "-")
	if i := slices.IndexFunc(languageCodes, func(known string) bool { return strings.EqualFold(known, code) }); i >= 0 {
		return languageCodes[i]
	}
	return longLanguageCodes[code]
}

// single makes a text without translations, or nil for none.
func single(text *string) *ap214v1.MultiLanguageString {
	if text == nil {
		return nil
	}
	return &ap214v1.MultiLanguageString{PrimaryLanguageDependentString: &ap214v1.StringWithLanguage{Contents: ap214.Fit(*text)}}
}

// description maps the Description and Localized_description of an object, if it has them.
func description(object schema.Object) *ap214v1.MultiLanguageString {
	text, field := single(object.Text("Description")), object.Class.Field("Localized_description")
	if field == nil {
		return text
	}
	var seen map[string]bool
	for i := range field.Len(object) {
		localized := field.At(object, i).Message.(*kblv1.LocalizedString)
		if code := localized.GetLanguageCode(); slices.Contains(languageCodes, code) && nilmap.IsNew(&seen, code) {
			if text == nil {
				text = single(new(""))
			}
			text.AdditionalLanguageDependentString = append(text.AdditionalLanguageDependentString,
				&ap214v1.StringWithLanguage{LanguageCode: strings.ToLower(code), Contents: ap214.Fit(localized.GetValue())})
		}
	}
	return text
}

func (b *toKBL) description(object bind.Bound, text *ap214v1.MultiLanguageString, key string) {
	if object.Class.Field("Description") == nil {
		if primary := ptr.Value(apmodel.Primary(text)); !kbl.IsPlaceholder(primary) {
			b.notMapped(key, "%s has no description, so %q is left out", diag.A(object.Class.Name), primary)
		}
		return
	}
	b.set(object, "Description", apmodel.Primary(text))
	translations := text.GetAdditionalLanguageDependentString()
	if primary := text.GetPrimaryLanguageDependentString(); primary.GetLanguageCode() != "" {
		translations = append([]*ap214v1.StringWithLanguage{primary}, translations...)
	}
	for _, translation := range translations {
		if code := kblLanguage(translation.GetLanguageCode()); code != "" {
			object.Add("Localized_description", &kblv1.LocalizedString{LanguageCode: &code, Value: &translation.Contents})
		} else {
			b.notMapped(key, "KBL has no code for the language %q, so that translation is left out", translation.GetLanguageCode())
		}
	}
}

// untranslated returns the primary text, and reports translations, for which KBL has no place here.
func (b *toKBL) untranslated(text *ap214v1.MultiLanguageString, key string) *string {
	if len(text.GetAdditionalLanguageDependentString()) > 0 {
		b.notMapped(key, "the translations of %q are left out", ptr.Value(apmodel.Primary(text)))
	}
	return apmodel.Primary(text)
}
