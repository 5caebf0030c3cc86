package ap214

import (
	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/ap214/part21"
)

func (r *reader) readLanguages() {
	r.languages, r.primaryLanguages = map[part21.Index][]string{}, map[attribute]string{}
	r.translations, r.isTranslationUsed = map[attribute][]*ap214v1.StringWithLanguage{}, map[attribute]bool{}
	r.each(func(e entity) {
		for _, item := range e.refs(2) {
			r.languages[item] = append(r.languages[item], e.follow(0).text(0))
		}
	}, "LANGUAGE_ASSIGNMENT")
	r.each(func(e entity) {
		for _, item := range e.refs(3) {
			r.primaryLanguages[attribute{item, e.word(1)}] = e.follow(0).text(0)
		}
	}, "ATTRIBUTE_LANGUAGE_ASSIGNMENT")
	r.each(func(e entity) {
		language := r.primaryLanguages[attribute{e.index, "attribute value"}]
		for _, item := range e.refs(3) {
			key := attribute{item, e.word(0)}
			r.translations[key] = append(r.translations[key], &ap214v1.StringWithLanguage{Contents: e.text(1), LanguageCode: language})
		}
	}, "MULTI_LANGUAGE_ATTRIBUTE_ASSIGNMENT")
}

// description returns parameter i, which is the attribute "description", with its translations.
func (e entity) description(i int) *ap214v1.MultiLanguageString {
	if !e.exists() {
		return nil
	}
	r, key := e.reader, attribute{e.index, "description"}
	translations := r.translations[key]
	if e.params.At(i).Kind != part21.StringKind && len(translations) == 0 {
		return nil
	}
	if len(translations) > 0 {
		r.isTranslationUsed[key] = true
	}
	return &ap214v1.MultiLanguageString{
		PrimaryLanguageDependentString:    &ap214v1.StringWithLanguage{Contents: e.text(i), LanguageCode: r.primaryLanguages[key]},
		AdditionalLanguageDependentString: translations,
	}
}

// primary is the parameter for a description. Its translations follow through translate.
func primary(text *ap214v1.MultiLanguageString) part21.Optional {
	if text.GetPrimaryLanguageDependentString() == nil {
		return part21.Optional{}
	}
	return optional(&text.PrimaryLanguageDependentString.Contents)
}

// translate writes the languages of the description of an instance, and returns the instance.
func (w *writer) translate(instance ref, text *ap214v1.MultiLanguageString) ref {
	tag := func(language, attribute, role string, target ref) {
		w.Add("ATTRIBUTE_LANGUAGE_ASSIGNMENT", w.role("LANGUAGE", language, nil), str(attribute), w.role("CLASSIFICATION_ROLE", role, nil),
			refs{target})
	}
	if language := text.GetPrimaryLanguageDependentString().GetLanguageCode(); language != "" {
		tag(language, "description", "primary", instance)
	}
	for _, translation := range text.GetAdditionalLanguageDependentString() {
		assignment := w.Add("MULTI_LANGUAGE_ATTRIBUTE_ASSIGNMENT", str("description"), part21.As("TEXT", str(translation.GetContents())),
			w.role("ATTRIBUTE_VALUE_ROLE", "alternate language", nil), refs{instance})
		tag(translation.GetLanguageCode(), "attribute_value", "translated", assignment)
	}
	return instance
}
