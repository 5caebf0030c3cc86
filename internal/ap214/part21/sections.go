package part21

import (
	"bytes"
	"strings"

	"github.com/kblstep/kblstep/internal/diag"
)

type section uint8

const (
	beforeStart section = iota
	betweenSections
	inHeader
	inData
	inAnchors
	inReferences
	afterEnd
)

func (x *indexer) checkTrailer(rest []byte, offset int64) {
	pos := skipBlank(rest, 0)
	if pos < len(rest) && !bytes.HasPrefix(rest[pos:], []byte("SIGNATURE")) {
		x.report.Lose(diag.StepSyntax, x.lines.place(offset+int64(pos)), "what follows END-ISO-10303-21 is left out")
	}
}

// keyword handles a statement that is no instance: a section marker or a header entity.
func (x *indexer) keyword(statement []byte, offset int64) error {
	statement = withoutLineEnds(nil, bytes.TrimPrefix(statement, []byte("\uFEFF")))
	statement = statement[skipBlank(statement, 0):]
	word := statement
	if end := bytes.IndexAny(statement, "(/ \t"); end >= 0 {
		word = statement[:end]
	}
	switch keyword := strings.ToUpper(string(word)); {
	case x.section == beforeStart && keyword == "ISO-10303-21", x.section > betweenSections && keyword == "ENDSEC":
		x.section = betweenSections
	case x.section == inHeader:
		x.header(keyword, statement, offset)
	case x.section == inAnchors, len(statement) == 0:
	case x.section == betweenSections && keyword == "HEADER":
		x.section = inHeader
	case x.section == betweenSections && keyword == "DATA":
		x.section, x.sawData = inData, true
	case x.section == betweenSections && keyword == "ANCHOR":
		x.section = inAnchors
		x.report.Lose(diag.UnsupportedFeature, x.lines.place(offset), "the ANCHOR section of Part 21 edition 3 is not supported, and is left out")
	case x.section == betweenSections && keyword == "REFERENCE":
		x.section = inReferences
	case x.section == inReferences:
		return x.refuse(diag.UnsupportedFeature, offset,
			"the file has a REFERENCE section; the references to other files of Part 21 edition 3 are not supported")
	case x.section == betweenSections && keyword == "END-ISO-10303-21":
		x.section = afterEnd
		return nil
	default:
		return x.refuse(diag.StepSyntax, offset, "expected %s, found %s", [...]string{
			beforeStart: "ISO-10303-21", betweenSections: "HEADER, DATA or END-ISO-10303-21", inData: "an instance or ENDSEC",
		}[x.section], excerpt(statement))
	}
	if x.section == inData && bytes.IndexByte(statement, '=') >= 0 && bytes.IndexByte(statement, '\'') < 0 {
		return x.refuse(diag.StepSyntax, offset, "a semicolon is missing after DATA")
	}
	return nil
}

func (x *indexer) header(keyword string, statement []byte, offset int64) {
	if keyword != "FILE_DESCRIPTION" && keyword != "FILE_NAME" && keyword != "FILE_SCHEMA" {
		return
	}
	x.decoder.Reset()
	parts, err := x.decoder.parse(statement, 0)
	if err != nil {
		x.report.Fault(diag.StepSyntax, x.lines.place(offset), "%s: %v", keyword, err)
		return
	}
	params, header := parts[0].Params, &x.file.Header
	texts := func(i int) (all []string) {
		for _, value := range params.At(i).Members() {
			all = append(all, value.Text)
		}
		return all
	}
	text := func(i int) string { return strings.Join(texts(i), ", ") }
	switch keyword {
	case "FILE_DESCRIPTION":
		header.Description = text(0)
	case "FILE_NAME":
		header.Name, header.TimeStamp, header.Author, header.Organization = text(0), text(1), text(2), text(3)
		header.Preprocessor, header.OriginatingSystem = text(4), text(5)
	default:
		header.Schemas = texts(0)
	}
}
