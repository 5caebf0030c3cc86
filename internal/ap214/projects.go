package ap214

import (
	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/ap214/part21"
	"github.com/kblstep/kblstep/internal/diag"
)

func (r *reader) readProjects() {
	projects := map[part21.Index]*ap214v1.Project{}
	r.each(func(e entity) {
		id, found := r.ids[e.index]
		if !found {
			id = e.text(0)
		}
		e.remark(1, "description of a project", id, e.text(0))
		if responsible := r.targets(e.index, e.refs(2), isOrganization); len(responsible) > 0 {
			projects[e.index] = &ap214v1.Project{Key: e.key(), Id: &id, Name: e.text(0), ResponsibleOrganization: responsible[0]}
			r.model.Project = append(r.model.Project, projects[e.index])
		} else {
			r.report.Fault(diag.MissingValue, e.place(), "the project %q has no responsible organization, and is left out", id)
		}
	}, "ORGANIZATIONAL_PROJECT")
	r.each(func(e entity) {
		if index, found := e.ref(0); found && projects[index] != nil {
			projects[index].IsAppliedTo = append(projects[index].IsAppliedTo, r.targets(e.index, e.refs(2), anyPartLevel)...)
		}
	}, "APPLIED_ORGANIZATIONAL_PROJECT_ASSIGNMENT")
}

func (w *writer) writeProjects() {
	for _, project := range w.model.GetProject() {
		instance := w.Add("ORGANIZATIONAL_PROJECT", str(project.GetName()), unset, refs{w.refs.Get(project.GetResponsibleOrganization())})
		w.Add("ID_ATTRIBUTE", str(project.GetId()), instance)
		if len(project.GetIsAppliedTo()) > 0 {
			w.Add("APPLIED_ORGANIZATIONAL_PROJECT_ASSIGNMENT", instance, w.role("ORGANIZATIONAL_PROJECT_ROLE", "development project", nil),
				w.all(project.GetIsAppliedTo()))
		}
	}
}
