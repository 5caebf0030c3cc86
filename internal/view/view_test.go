package view_test

import (
	"encoding/json"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/kblstep/kblstep/internal/convert"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/testkit"
)

type thing struct {
	Kind, Name, Mark string
	Lights           []int
	Facts            []struct {
		Name, Text string
		Things     []int
	}
	Shape *struct {
		Lines [][]float64
		Frame []float64
	}
}

var contentScript = regexp.MustCompile(`(?s)<script id="content" type="application/json">(.*?)</script>`)

// things returns those of the page for an input, or for the second of two against the first.
func things(t *testing.T, inputs ...string) []thing {
	t.Helper()
	var page strings.Builder
	var err error
	first := convert.Named{Reader: strings.NewReader(inputs[0])}
	if len(inputs) == 1 {
		_, err = convert.View(t.Context(), &page, first, nil, convert.Environment{})
	} else {
		_, err = convert.ViewAgainst(t.Context(), &page, first, convert.Named{Reader: strings.NewReader(inputs[1])}, nil, convert.Environment{})
	}
	if err != nil {
		t.Fatal(err)
	}
	var content struct{ Things []thing }
	if err := json.Unmarshal([]byte(contentScript.FindStringSubmatch(page.String())[1]), &content); err != nil {
		t.Fatal(err)
	}
	return content.Things
}

func named(t *testing.T, all []thing, name string) thing {
	t.Helper()
	i := slices.IndexFunc(all, func(other thing) bool { return other.Kind+" "+other.Name == name })
	if i < 0 {
		t.Fatalf("there is no %s", name)
	}
	return all[i]
}

func TestTheLampInBothFormats(t *testing.T) {
	var step strings.Builder
	lamp := testkit.Sample(t, "lamp.kbl")
	if _, err := convert.Convert(t.Context(), &step, strings.NewReader(lamp), nil, convert.Environment{}); err != nil {
		t.Fatal(err)
	}
	for _, input := range []string{lamp, step.String()} {
		all := things(t, input)
		var lit []string
		for _, i := range named(t, all, "wire 1").Lights {
			lit = append(lit, all[i].Name)
		}
		holder := named(t, all, "connector E1.H")
		got := fmt.Sprintln(lit, named(t, all, "segment S1").Shape.Lines, holder.Shape.Frame[:3], all[holder.Facts[0].Things[0]].Name)
		if want := "[X1 X2 S1] [[0 0 0 300 0 0 300 400 0]] [500 600 100] CH-2\n"; got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestEveryFileGetsAPage(t *testing.T) {
	for _, path := range testkit.Corpus(t, "*/*.*") {
		if len(things(t, testkit.Read(t, path))) == 0 {
			t.Errorf("the page of %s has nothing", path)
		}
	}
}

func TestRandomHarnessesGetPages(t *testing.T) {
	text := func(seed uint64) string {
		var out strings.Builder
		if err := kbl.Write(&out, testkit.RandomHarness(seed), nil); err != nil {
			t.Fatal(err)
		}
		return out.String()
	}
	marked := 0
	for seed := range uint64(40) {
		for _, changed := range things(t, text(seed), text(seed+1)) {
			if changed.Mark != "" {
				marked++
			}
		}
	}
	if marked < 100 {
		t.Errorf("only %d things are marked", marked)
	}
}
