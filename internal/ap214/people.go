package ap214

import (
	"strings"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/ap214/apmodel"
	"github.com/kblstep/kblstep/internal/ap214/part21"
)

// Roles of people and organizations that are attributes of other objects.
const (
	roleIDOwner       = "id owner"
	roleDesignOwner   = "design owner" // AP203's nearest to an id owner
	roleAliasScope    = "alias scope"
	roleClassSupplier = "class supplier"
	roleApprover      = "approver"
)

// actor is an organization, or a person in one.
type actor struct {
	person       *string
	organization part21.Index
}

type actorAssignment struct {
	actor
	index part21.Index
	role  string
	items []part21.Index
}

func readActor(e entity) (actor, bool) {
	if !e.is("PERSON_AND_ORGANIZATION") {
		return actor{organization: e.index}, e.is("ORGANIZATION")
	}
	person := e.follow(0)
	name := person.text(1)
	if first := strings.TrimSpace(person.text(2)); first != "" {
		name = strings.TrimSpace(first + " " + name)
	}
	organization := e.follow(1)
	return actor{person: &name, organization: organization.index}, organization.is("ORGANIZATION")
}

func (r *reader) readActors() {
	r.each(func(e entity) {
		if who, found := readActor(e.follow(0)); found {
			r.actors = append(r.actors, actorAssignment{who, e.index, e.follow(1).word(0), e.refs(2)})
		} else {
			e.required(0, 0)
		}
	}, "APPLIED_ORGANIZATION_ASSIGNMENT", "APPLIED_PERSON_AND_ORGANIZATION_ASSIGNMENT", "CC_DESIGN_PERSON_AND_ORGANIZATION_ASSIGNMENT",
		"AUTO_DESIGN_ORGANIZATION_ASSIGNMENT", "AUTO_DESIGN_PERSON_AND_ORGANIZATION_ASSIGNMENT")
	r.actorsOf = make(map[part21.Index][]*actorAssignment, len(r.actors))
	for i := range r.actors {
		for _, item := range r.actors[i].items {
			r.actorsOf[item] = append(r.actorsOf[item], &r.actors[i])
		}
	}
}

// organizationIn returns the organization that has one of the roles for an instance, the first role first.
func (r *reader) organizationIn(of part21.Index, roles ...string) (part21.Index, bool) {
	for _, role := range roles {
		for _, assignment := range r.actorsOf[of] {
			if assignment.role == role {
				return assignment.organization, true
			}
		}
	}
	return 0, false
}

func (r *reader) organizationKey(of part21.Index, roles ...string) string {
	if index, found := r.organizationIn(of, roles...); found {
		return r.key(index)
	}
	return ""
}

func (r *reader) readOrganizations() {
	// The supplier of a PLIB class is an attribute of that class, unless it has other roles too.
	onlySupplies := map[part21.Index]bool{}
	for _, assignment := range r.actors {
		only, seen := onlySupplies[assignment.organization]
		onlySupplies[assignment.organization] = assignment.role == roleClassSupplier && (only || !seen)
	}
	r.each(func(e entity) {
		if !onlySupplies[e.index] || e.text(0) != e.text(1) {
			r.model.Organization = append(r.model.Organization, &ap214v1.Organization{
				Key: e.become(isOrganization), Id: e.optional(0), OrganizationName: e.optional(1), OrganizationType: e.optional(2),
			})
		}
	}, "ORGANIZATION")
}

func (w *writer) writeOrganizations() {
	for _, organization := range w.model.GetOrganization() {
		w.refs.Put(organization.GetKey(),
			w.Add("ORGANIZATION", optional(organization.Id), str(organization.GetOrganizationName()), optional(organization.OrganizationType)))
	}
}

func (w *writer) assignOrganization(organization ref, role string, items refs) ref {
	return w.Add("APPLIED_ORGANIZATION_ASSIGNMENT", organization, w.named("ORGANIZATION_ROLE", role), items)
}

// actor returns the organization, or the person in it.
func (w *writer) actor(who *ap214v1.DateAndPerson) ref {
	if who.PersonName == nil {
		return w.refs.Get(who.GetOrganization())
	}
	person := w.Add("PERSON", str(""), str(who.GetPersonName()), unset, unset, unset, unset)
	return w.Add("PERSON_AND_ORGANIZATION", person, w.refs.Get(who.GetOrganization()))
}

func (w *writer) assignActor(who *ap214v1.DateAndPerson, role string, items refs) ref {
	if who.PersonName == nil {
		return w.assignOrganization(w.actor(who), role, items)
	}
	return w.Add("APPLIED_PERSON_AND_ORGANIZATION_ASSIGNMENT", w.actor(who), w.named("PERSON_AND_ORGANIZATION_ROLE", role), items)
}

func (r *reader) dateAndPerson(who actor, date *ap214v1.Date) *ap214v1.DateAndPerson {
	return &ap214v1.DateAndPerson{PersonName: who.person, Organization: r.key(who.organization), Date: date}
}

func (r *reader) readPersonAssignments() {
	for _, assignment := range r.actors {
		role := assignment.role
		switch role {
		case roleIDOwner, roleDesignOwner, roleAliasScope, roleClassSupplier, roleApprover:
			continue
		case "creator":
			role = apmodel.RoleCreation
		}
		targets := r.targets(assignment.index, assignment.items, anyPartLevel|isCarried)
		if len(targets) == 0 {
			continue
		}
		date := r.dateOf(assignment.index, "")
		for _, item := range assignment.items {
			if date == nil && role == apmodel.RoleCreation { // AP203 dates the part instead of the assignment
				date = r.dateOf(item, apmodel.RoleCreation)
			}
		}
		r.model.DateAndPersonAssignment = append(r.model.DateAndPersonAssignment, &ap214v1.DateAndPersonAssignment{
			Key: r.key(assignment.index), AssignedDateAndPerson: r.dateAndPerson(assignment.actor, date), Role: role, IsAppliedTo: targets,
		})
	}
}

func (w *writer) writePersonAssignments() {
	for _, assignment := range w.model.GetDateAndPersonAssignment() {
		who := assignment.GetAssignedDateAndPerson()
		instance := w.assignActor(who, assignment.GetRole(), w.all(assignment.GetIsAppliedTo()))
		if who.GetDate() != nil {
			w.assignDate(who.GetDate(), apmodel.RoleCreation, instance)
		}
	}
}
