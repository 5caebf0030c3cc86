package cli

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/dustin/go-humanize"
	"github.com/dustin/go-humanize/english"

	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/convert"
	"github.com/kblstep/kblstep/internal/diag"
)

// report prints and records the diagnostics of a file and, if its output was written, its summary.
func (c *console) report(path, destination string, result convert.Result, err error) {
	name, destination := inputName(path), cmp.Or(destination, standardStream)
	c.record(path, destination, result, err)
	if destination == standardStream {
		destination = "<stdout>"
	}
	c.write(func() {
		c.print(c.out, name, result.Diagnostics)
		if err == nil && !c.quiet {
			fmt.Fprintf(c.out, "%s -> %s: %s\n", name, diag.Clean(destination), summaryLine(result.Summary))
			if line := cadLine(result.Summary, c.withSolids); line != "" {
				fmt.Fprintf(c.out, "%s: %s\n", diag.Clean(destination), line)
			}
		}
	})
}

func summaryLine(s *mapperv1.Summary) string {
	line := fmt.Sprintf("mapped %s, %s, %s; carried %s; left out %s", count(s.GetParts(), "part"), count(s.GetDocuments(), "document"),
		count(s.GetOccurrences(), "occurrence"), count(s.GetCarriedValues(), "value"), count(s.GetLeftOut(), "value"))
	if s.GetUnmappedSolids() > 0 {
		line += " and " + count(s.GetUnmappedSolids(), "solid")
	}
	if s.GetWarnings() > 0 {
		line += "; " + count(s.GetWarnings(), "warning")
	}
	return line
}

// cadLine says what CAD will show of a STEP file, or returns "" if there is nothing to say.
func cadLine(s *mapperv1.Summary, withSolids bool) string {
	var facts []string
	if withSolids && s.GetOutputFormat() == mapperv1.Format_FORMAT_STEP {
		facts = append(facts, count(s.GetBundles(), "bundle")+" and "+count(s.GetStandIns(), "stand-in"))
	}
	if lines := s.GetCentreLines() - s.GetBundles(); lines > 0 {
		facts = append(facts, count(lines, "centre line")+" without a solid")
	}
	if s.GetUnshownPieces() > 0 {
		facts = append(facts, count(s.GetUnshownPieces(), "placed piece")+" that CAD cannot show")
	}
	if !withSolids && len(facts) > 0 {
		facts = append(facts, "see --solids")
	}
	return strings.Join(facts, "; ")
}

// total ends the report of a batch.
func (c *console) total(done, all, passedOver int) {
	line := fmt.Sprintf("converted %d of %s", done, count(uint64(all), "file"))
	if passedOver > 0 {
		line += fmt.Sprintf("; passed over %s", count(uint64(passedOver), "other file"))
	}
	if !c.quiet || done < all {
		c.println(line)
	}
}

func count(n uint64, noun string) string {
	return humanize.Comma(int64(n)) + " " + english.PluralWord(int(n), noun, "")
}
