package ap214

import (
	"strings"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/ap214/apmodel"
	"github.com/kblstep/kblstep/internal/ap214/part21"
	"github.com/kblstep/kblstep/internal/diag"
)

type assignedDate struct {
	date *ap214v1.Date
	role string
	used bool
}

// readDate reads a calendar_date, whose order is year, day, month, or the date of a date_and_time.
func readDate(e entity) *ap214v1.Date {
	if e.is("DATE_AND_TIME") {
		e = e.follow(0)
	}
	e = e.as("DATE", "CALENDAR_DATE")
	year, _ := e.number(0)
	day, _ := e.number(1)
	month, _ := e.number(2)
	if date := (&ap214v1.Date{Year: int32(year), Month: int32(month), Day: int32(day)}); e.is("CALENDAR_DATE") && apmodel.IsDate(date) {
		return date
	}
	if e.is("CALENDAR_DATE") {
		e.reader.report.Warn(diag.BadValue, e.place(), "the calendar has no day %v in month %v of the year %v", day, month, year)
	}
	return nil
}

func (r *reader) readDates() {
	r.dates = map[part21.Index][]assignedDate{}
	r.each(func(e entity) {
		date := assignedDate{date: readDate(e.follow(0)), role: e.follow(1).word(0)}
		for _, item := range e.refs(2) {
			r.dates[item] = append(r.dates[item], date)
		}
	}, "APPLIED_DATE_ASSIGNMENT", "APPLIED_DATE_AND_TIME_ASSIGNMENT", "CC_DESIGN_DATE_AND_TIME_ASSIGNMENT")
}

// dateOf returns the first date of an instance whose role begins with a word.
func (r *reader) dateOf(index part21.Index, rolePrefix string) *ap214v1.Date {
	for i := range r.dates[index] {
		if date := &r.dates[index][i]; date.date != nil && strings.HasPrefix(date.role, rolePrefix) {
			date.used = true
			return date.date
		}
	}
	return nil
}

func (w *writer) date(date *ap214v1.Date) ref {
	return w.Add("CALENDAR_DATE", part21.Integer(date.GetYear()), part21.Integer(date.GetDay()), part21.Integer(date.GetMonth()))
}

func (w *writer) assignDate(date *ap214v1.Date, role string, item ref) {
	w.Add("APPLIED_DATE_ASSIGNMENT", w.date(date), w.named("DATE_ROLE", role), refs{item})
}
