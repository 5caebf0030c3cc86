package charset_test

import (
	"testing"

	"github.com/kblstep/kblstep/internal/support/charset"
)

func TestGuess(t *testing.T) {
	for text, want := range map[string]string{
		"Geh\xe4use \x80":       "Gehäuse €",
		"Gehäuse, T\xfcr":       "Gehäuse, Tür",
		"\xdf\xb2 \xe4\xf6\xfc": "ß² äöü", // the first two bytes are a sequence by chance
	} {
		if got := charset.Guess(text); got != want {
			t.Errorf("%q gives %q, want %q", text, got, want)
		}
	}
}

func TestLookup(t *testing.T) {
	for name, c := range map[string]struct{ text, want string }{
		"ISO_8859-1": {"\x80\xe4", "€ä"},
		"cp1251":     {"\xe0", "а"},
		"CP932":      {"\x83\x41", "ア"},
		"shift-jis":  {"\x83\x41", "ア"},
		"IBM850":     {"\x84", "ä"},
	} {
		found := charset.Lookup(name)
		if found == nil {
			t.Fatalf("%q is unknown", name)
		}
		if got, err := found.NewDecoder().String(c.text); got != c.want || err != nil || charset.IsUnicode(found) {
			t.Errorf("%q gives %q, %v, want %q", name, got, err, c.want)
		}
	}
	if charset.Lookup("klingon") != nil || !charset.IsUnicode(charset.Lookup("utf16")) || !charset.IsUnicode(charset.Lookup("UTF8")) {
		t.Error("an unknown name is taken, or a Unicode one is not")
	}
}
