package diag

// Branch returns an empty report with the same settings, for work that is done beside other work.
func (r *Report) Branch() *Report {
	if r == nil {
		return nil
	}
	return &Report{Limit: r.Limit, Lenient: r.Lenient, Ignored: r.Ignored, Memory: r.Memory}
}

// Join adds the findings of a branch, which may be nil, as if they were made now.
func (r *Report) Join(branch *Report) {
	if r == nil || branch == nil {
		return
	}
	for _, diagnostic := range branch.listed {
		if r.admit(diagnostic.GetSeverity(), Code(diagnostic.GetCode())) {
			r.listed = append(r.listed, diagnostic)
		} else {
			r.Memory.Return(bytesOf(diagnostic))
		}
	}
	for _, t := range branch.tallies {
		r.count(t.severity, t.code, t.unlisted).unlisted += t.unlisted
	}
	r.leftOut += branch.leftOut
}
