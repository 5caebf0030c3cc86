package convert

import (
	"bytes"
	"fmt"
	"io"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/diag"
)

// content is what the start of a file says that it is. Names and endings are never asked.
type content uint8

const (
	unknown content = iota
	xmlText
	stepText
	jsonText
	wideText // UTF-16 or UTF-32
	gzipped
	zipped
)

// headSize is how much of a file detection may look at.
const headSize = 64 << 10

const byteOrderMark = "\uFEFF"

func detect(head []byte) content {
	switch {
	case bytes.HasPrefix(head, []byte{0x1F, 0x8B}):
		return gzipped
	case bytes.HasPrefix(head, []byte("PK\x03\x04")), bytes.HasPrefix(head, []byte("PK\x05\x06")):
		return zipped
	case wideEncoding(head) != nil:
		return wideText
	}
	text := bytes.TrimLeft(head, byteOrderMark+" \t\r\n")
	for bytes.HasPrefix(text, []byte("/*")) {
		_, text, _ = bytes.Cut(text[2:], []byte("*/"))
		text = bytes.TrimSpace(text)
	}
	const magic = "ISO-10303-21"
	switch {
	case bytes.HasPrefix(text, []byte("<")):
		return xmlText
	case bytes.HasPrefix(text, []byte("{")):
		return jsonText
	case len(text) >= len(magic) && bytes.EqualFold(text[:len(magic)], []byte(magic)):
		return stepText
	default:
		return unknown
	}
}

// FormatOfKBL tells by its beginning whether a file that is taken to be KBL is XML or JSON, or that it is packed.
func FormatOfKBL(file io.Reader) (format mapperv1.Format, isPacked bool, err error) {
	head, err := io.ReadAll(io.LimitReader(file, headSize))
	if wide := wideEncoding(head); wide != nil {
		head, _ = wide.NewDecoder().Bytes(head) // reading will report its faults
	}
	kind := detect(head)
	if kind == jsonText {
		return mapperv1.Format_FORMAT_KBL_JSON, false, err
	}
	return mapperv1.Format_FORMAT_KBL, kind == gzipped || kind == zipped, err
}

// wideEncoding recognizes UTF-16 and UTF-32 by their mark, or by the zeros around two ASCII characters.
func wideEncoding(head []byte) encoding.Encoding {
	if len(head) < 4 {
		return nil
	}
	var shape [4]byte
	for i, c := range head[:4] {
		switch {
		case c == 0:
			shape[i] = '0'
		case c >= 0xFE:
			shape[i] = c
		case c >= '\t' && c <= '~':
			shape[i] = 'a'
		}
	}
	switch string(shape[:]) {
	case "\xFF\xFE00", "a000":
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case "00\xFE\xFF", "000a":
		return utf32.UTF32(utf32.BigEndian, utf32.UseBOM)
	case "\xFF\xFEa0", "a0a0":
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case "\xFE\xFF0a", "0a0a":
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	default:
		return nil
	}
}

// otherFormats are files that are easily handed over by mistake, by how they begin.
var otherFormats = [][2]string{
	{"%PDF", "a PDF"},
	{"V5_CFV2", "a native CATIA V5"},
	{"Version ", "a JT"},
	{"solid ", "an STL"},
	{"\x89PNG", "a PNG"},
	{"\xFF\xD8\xFF", "a JPEG"},
	{"7z\xBC\xAF", "a 7-Zip"},
	{"Rar!", "a RAR"},
	{"BZh", "a bzip2"},
	{"\xFD7zXZ", "an xz"},
	{"\x28\xB5\x2F\xFD", "a Zstandard"},
	{"\xD0\xCF\x11\xE0", "an OLE compound"},
}

func (j *job) refuseUnknown(head []byte) error {
	const wanted = "KBL, STEP Part 21 or the JSON form of either"
	if len(bytes.TrimLeft(head, byteOrderMark+" \t\r\n")) == 0 {
		return j.report.Refuse(diag.EmptyInput, diag.Place{}, "the input is empty; expected %s", wanted)
	}
	for _, format := range otherFormats {
		if bytes.HasPrefix(head, []byte(format[0])) {
			return j.report.Refuse(diag.UnsupportedFormat, diag.Place{}, "this is %s file, not %s", format[1], wanted)
		}
	}
	return j.report.Refuse(diag.UnknownFormat, diag.Place{Line: 1, Column: 1}, "the input is not %s: it begins with %q",
		wanted, head[:min(len(head), 24)])
}

// checkSize refuses an input that has, or will have, more bytes than its kind may.
func (j *job) checkSize(kind content, size int64) error {
	limit, flag := max(j.limits.kblBytes, j.limits.stepBytes), "--max-step-size"
	switch kind {
	case xmlText, jsonText:
		limit, flag = j.limits.kblBytes, "--max-kbl-size"
	case stepText:
		limit = j.limits.stepBytes
	default:
	}
	if size > limit {
		return j.report.Refuse(diag.TooLarge, diag.Place{}, "the input, unpacked if it is packed, is larger than the limit of %s (%s)",
			FormatSize(uint64(limit)), flag)
	}
	return nil
}

// FormatSize spells a number of bytes exactly, in the largest binary unit that divides it.
func FormatSize(size uint64) string {
	unit := "bytes"
	for _, larger := range []string{"KiB", "MiB", "GiB", "TiB"} {
		if size == 0 || size%1024 != 0 {
			break
		}
		size, unit = size/1024, larger
	}
	return fmt.Sprintf("%d %s", size, unit)
}
