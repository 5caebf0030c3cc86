package testkit

import (
	"go/scanner"
	"go/token"
	"maps"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
)

var phrase = regexp.MustCompile(`[A-Za-z][A-Za-z0-9_ ]*[A-Za-z0-9]`)

// Vocabulary returns the short phrases in the string literals of the code that reads AP214. A text
// to which that code gives a meaning is among them, also one that it has only just learnt.
func Vocabulary(tb testing.TB) []string {
	tb.Helper()
	const longest = 32
	phrases := map[string]bool{}
	for _, folder := range []string{"ap214", "ap214/apmodel", "mapping", "mapping/*", "stored", "stored/*", "units", "profile", "solids"} {
		paths, _ := filepath.Glob(Root("internal", folder, "*.go"))
		for _, path := range paths {
			if strings.HasSuffix(path, "_test.go") {
				continue
			}
			for _, literal := range stringLiterals(Read(tb, path)) {
				for _, text := range phrase.FindAllString(literal, -1) {
					if len(text) <= longest {
						phrases[text] = true
					}
				}
			}
		}
	}
	return slices.Sorted(maps.Keys(phrases))
}

func stringLiterals(source string) (literals []string) {
	var s scanner.Scanner
	s.Init(token.NewFileSet().AddFile("", -1, len(source)), []byte(source), nil, 0)
	for {
		switch _, kind, spelling := s.Scan(); kind {
		case token.EOF:
			return literals
		case token.STRING:
			text, _ := strconv.Unquote(spelling)
			literals = append(literals, text)
		default:
		}
	}
}

// HarnessOfWords returns a container that has each word as a note with a number, a note with a text,
// and the names of a part, a piece and a document.
func HarnessOfWords(words []string) *kblv1.KblContainer {
	harness := &kblv1.Harness{
		Id: "harness", PartNumber: new("H"), CompanyName: new("c"), Version: new("1"), Abbreviation: new("h"), Description: new("d"),
		CarClassificationLevel_2: new("car"), ModelYear: new("2027"), Content: new("harness subset"),
	}
	container := &kblv1.KblContainer{Id: "words", VersionId: new("2.5 SR-1"), Harness: harness}
	for _, word := range words {
		for _, value := range []string{"3.5 [gram]", word} {
			n := strconv.Itoa(len(container.GetFixing()))
			notes := func(id string) []*kblv1.ProcessingInstruction {
				return []*kblv1.ProcessingInstruction{{Id: id + n, InstructionType: &word, InstructionValue: &value}}
			}
			container.Fixing = append(container.Fixing, &kblv1.Fixing{
				Id: "part" + n, PartNumber: new(word + n), CompanyName: &word, Version: &word, Abbreviation: &word, Description: &word,
				ExternalReferences: []string{"document" + n}, ProcessingInformation: notes("part_note"),
			})
			container.ExternalReference = append(container.ExternalReference, &kblv1.ExternalReference{
				Id: "document" + n, DocumentType: &word, DocumentNumber: new(word + n), ChangeLevel: &word,
				FileName: &word, Location: &word, DataFormat: &word, ProcessingInformation: notes("document_note"),
			})
			harness.FixingOccurrence = append(harness.FixingOccurrence, &kblv1.FixingOccurrence{
				Id: "piece" + n, Identifier: &word, Description: &word, Part: "part" + n,
				InstallationInformation: []*kblv1.InstallationInstruction{{Id: "piece_note" + n, InstructionType: &word, InstructionValue: &value}},
			})
		}
	}
	return container
}
