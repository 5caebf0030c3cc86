package cli

import (
	"strings"
	"testing"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
)

func TestOnlyAMissingMethodSuggestsAnOlderServer(t *testing.T) {
	for code, want := range map[codes.Code]bool{codes.Unimplemented: true, codes.Unavailable: false} {
		err := remote{address: "host:1"}.explain(t.Context(), status.Error(code, "no"), false)
		if !strings.HasPrefix(err.Error(), "the server at host:1: "+code.String()+": no") || strings.Contains(err.Error(), "older") != want {
			t.Errorf("%s gives: %v", code, err)
		}
	}
}
