package apmodel

import "testing"

func TestVersionsAreOrderedAsPeopleCount(t *testing.T) {
	for _, pair := range [][2]string{{"9", "10"}, {"Z", "AA"}, {"A.9", "A.10"}, {"007", "8"}, {"a", "B"}, {"1", "1.1"}, {"/NULL", "A"}} {
		if CompareVersions(pair[0], pair[1]) >= 0 || CompareVersions(pair[1], pair[0]) <= 0 {
			t.Errorf("%s is not before %s", pair[0], pair[1])
		}
	}
}
