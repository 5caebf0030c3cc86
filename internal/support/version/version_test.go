package version

import "testing"

func TestAStampIsTheVersion(t *testing.T) {
	stamp = "v1.2.3"
	t.Cleanup(func() { stamp = "" })
	if got := String(); got != "v1.2.3" {
		t.Errorf("got %q, want v1.2.3", got)
	}
}

func TestABuildWithoutAVersionIsDev(t *testing.T) {
	if got := String(); got != "dev" {
		t.Errorf("got %q, want dev", got)
	}
}
