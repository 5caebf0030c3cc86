package xmlscan_test

import (
	"encoding/xml"
	"errors"
	"io"
	"regexp"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/kblstep/kblstep/internal/kbl/xmlscan"
)

func localName(name string) string { return name[strings.LastIndexByte(name, ':')+1:] }

// tokens lists tags, attributes and texts, the latter with their white space folded.
func tokens(src string) (list []string, fault *xmlscan.Error) {
	if fault := xmlscan.CheckCharacters(src); fault != nil {
		return nil, fault
	}
	for scanner := xmlscan.New(src, 50); ; {
		switch token, fault := scanner.Next(); {
		case fault != nil || token == xmlscan.EOF:
			return list, fault
		case token == xmlscan.Start:
			list = append(list, "<"+localName(scanner.Name))
			for _, attribute := range scanner.Attributes {
				list = append(list, localName(attribute.Name)+"="+fold(attribute.Value))
			}
		case token == xmlscan.End:
			list = append(list, ">")
		default:
			list = append(list, fold(scanner.Data))
		}
	}
}

func fold(text string) string {
	return strings.Join(strings.FieldsFunc(text, func(r rune) bool { return strings.ContainsRune(" \t\r\n", r) }), " ")
}

func standardTokens(src string) (list []string, err error) {
	text := ""
	for decoder := xml.NewDecoder(strings.NewReader(src)); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return list, nil
		}
		var tag []string
		switch t := token.(type) {
		case nil:
			return nil, err
		case xml.CharData:
			text += string(t)
		case xml.EndElement:
			tag = []string{">"}
		case xml.StartElement:
			tag = []string{"<" + localName(t.Name.Local)}
			for _, attribute := range t.Attr {
				tag = append(tag, localName(attribute.Name.Local)+"="+fold(attribute.Value))
			}
		}
		if tag != nil && fold(text) != "" {
			list = append(list, fold(text))
		}
		if tag != nil {
			list, text = append(list, tag...), ""
		}
	}
}

var documents = []string{
	`<?xml version="1.0"?><!-- c --><a x="1" y='&lt;2'>t&amp;&#xE4;&#65;<b/><![CDATA[<]]]]><?p i?>u<k:c xmlns:k="n"></k:c ></a> `,
	"<a\r\n>ä\r\n]</a>",
}

// beyondStandard matches where encoding/xml refuses well-formed XML: it knows the names of the
// fourth edition, one colon in a name, and one version and encoding.
var beyondStandard = regexp.MustCompile(`invalid XML name|expected (element|attribute) name|unsupported version|CharsetReader`)

// The scanner must be at least as strict as encoding/xml, and agree with it on what it accepts.
func FuzzAgainstEncodingXML(f *testing.F) {
	for _, document := range documents {
		f.Add(document)
	}
	f.Fuzz(func(t *testing.T, src string) {
		got, fault := tokens(src)
		if fault != nil || !utf8.ValidString(src) {
			return
		}
		want, err := standardTokens(src)
		switch {
		case err != nil && beyondStandard.MatchString(err.Error()):
		case err != nil:
			t.Errorf("accepted what encoding/xml refuses: %v", err)
		case !slices.Equal(got, want):
			t.Errorf("got %q, encoding/xml %q", got, want)
		}
	})
}

func TestTokens(t *testing.T) {
	got, fault := tokens(documents[0])
	if want := []string{"<a", "x=1", "y=<2", "t&äA", "<b", ">", "<]]u", "<c", "k=n", ">", ">"}; fault != nil || !slices.Equal(got, want) {
		t.Errorf("got %q, %v, want %q", got, fault, want)
	}
}

func TestEveryCutIsNoticed(t *testing.T) {
	whole := strings.TrimSpace(documents[0])
	for end := range len(whole) {
		if _, fault := tokens(whole[:end]); fault == nil || fault.Problem != xmlscan.Truncated {
			t.Errorf("%q gives %v, want that it is cut off", whole[:end], fault)
		}
	}
}

func TestFaultsHaveTheirOffset(t *testing.T) {
	for src, offset := range map[string]int{
		"<a></b>":              3,
		"<a>&x;</a>":           3,
		"<a>R&D </a>":          4,
		"<a x=1/>":             5,
		`<a x="1" x="2"/>`:     0,
		`<a x="1"y="2"/>`:      8,
		`<a x="<"/>`:           6,
		"<a/><b/>":             4,
		"<a/>text":             4,
		"<a>]]></a>":           3,
		"<a><!-- -- --></a>":   10,
		"<a>&#1;</a>":          3,
		"<a>012345678\x01</a>": 12,
		"<a>\uFFFF</a>":        3,
		"<a>1 < 2</a>":         6,
		"<a>&#xD800;</a>":      3,
	} {
		if _, fault := tokens(src); fault == nil || fault.Problem != xmlscan.Malformed || fault.Offset != offset {
			t.Errorf("%q gives %+v, want a fault at %d", src, fault, offset)
		}
	}
}
