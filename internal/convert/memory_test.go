package convert_test

import (
	"io"
	"strings"
	"testing"

	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/convert"
	"github.com/kblstep/kblstep/internal/testkit"
	"github.com/kblstep/kblstep/internal/testkit/trial"
)

func TestSolidsAreReserved(t *testing.T) {
	reserved := func(options *mapperv1.Options) (total int64) {
		env := convert.Environment{Reserve: func(bytes int64) error {
			total += bytes
			return nil
		}}
		if _, err := convert.Convert(t.Context(), io.Discard, strings.NewReader(testkit.Sample(t, "tailgate.kbl")), options, env); err != nil {
			t.Fatal(err)
		}
		return total
	}
	if more := reserved(trial.WithSolids) - reserved(nil); more < 25*400 {
		t.Errorf("the solids reserve %d bytes", more)
	}
}
