package ap214

import "github.com/kblstep/kblstep/internal/support/parallel"

// task reads instances that need no other object, with a reader of its own.
type task func(helper *reader)

// beside runs steps in order, while other processors do tasks. What a task sets, no step may look at.
// The findings of the tasks follow those of the steps.
func (r *reader) beside(tasks []task, steps ...func()) {
	helpers := make([]*reader, len(tasks))
	for i := range helpers {
		report := r.report.Branch()
		helpers[i] = &reader{
			ctx: r.ctx, file: r.file, decoder: r.decoder.Branch(report), report: report, words: map[string]string{},
			isHelper: true, checked: r.checked, properties: r.properties,
		}
	}
	parallel.Each(1+len(tasks), func(i int) {
		if i > 0 {
			tasks[i-1](helpers[i-1])
			return
		}
		for _, step := range steps {
			step()
		}
	})
	for _, helper := range helpers {
		r.report.Join(helper.report)
		r.decoder.Join(helper.decoder)
	}
}
