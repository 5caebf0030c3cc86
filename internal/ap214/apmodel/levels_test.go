package apmodel_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/kblstep/kblstep/internal/ap214/apmodel"
	"github.com/kblstep/kblstep/internal/testkit/trial"
)

func TestEachViewIsVisitedAndThenWhatHasNothingBeneathIt(t *testing.T) {
	model := trial.Model(t, trial.Item("C"), trial.Item("B"), `item_version {key: "B.1" associated_item: "B"}`, trial.Item("A", "1", "2"))
	var got []string
	apmodel.EachPart(model, func(p apmodel.PartLevels) { got = append(got, strings.Join(p.Keys(), "/")) })
	trial.Equal(t, "the parts", fmt.Sprint(got), "[A1/A.1/A A2/A.2/A /B.1/B //C]")
}

func TestEachFileIsVisitedOnceForEachRepresentation(t *testing.T) {
	model := trial.Model(t, `
		document: [{key: "D"}, {key: "bare"}]
		document_version: [{key: "v1" associated_document: "D"}, {key: "v2" associated_document: "D"}]
		document_representation: [
			{key: "r1" associated_document_version: "v1" file: "f"},
			{key: "r2" associated_document_version: "v1" file: "f"},
			{key: "r3" associated_document_version: "v1"}
		]
		document_file: [{key: "f"}, {key: "loose"}]`)
	var got []string
	apmodel.EachDocument(model, func(d apmodel.DocumentLevels) {
		keys := d.Keys()
		got = append(got, d.Key()+"="+strings.Join(keys[:], "/"))
	})
	trial.Equal(t, "the documents", fmt.Sprint(got), "[r1=r1/f/v1/D r2=r2/f/v1/D loose=/loose// r3=r3//v1/D v2=//v2/D bare=///bare]")
}
