package apmodel

import (
	"fmt"
	"time"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
)

// IsDate reports whether a day exists, in a year that STEP allows.
func IsDate(date *ap214v1.Date) bool {
	year, month, day := time.Date(int(date.GetYear()), time.Month(date.GetMonth()), int(date.GetDay()), 0, 0, 0, 0, time.UTC).Date()
	return year > 1581 && year < 10000 && year == int(date.GetYear()) && int(month) == int(date.GetMonth()) && day == int(date.GetDay())
}

// SpellDate writes a day as ISO 8601 does, and nil as "".
func SpellDate(date *ap214v1.Date) string {
	if date == nil {
		return ""
	}
	return fmt.Sprintf("%04d-%02d-%02d", date.GetYear(), date.GetMonth(), date.GetDay())
}
