package convert_test

import (
	"testing"

	"github.com/kblstep/kblstep/internal/testkit/trial"
)

func TestMain(m *testing.M) { trial.Main(m) }
