package variant

import (
	"slices"

	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
)

// pruner takes out what a selection does not have.
type pruner struct {
	*selection
	container *kblv1.KblContainer
	owners    owners
	// controllers has, for a piece or connection of the Harness, the modules and Module_configurations that control it.
	controllers map[string][]string
	gone        map[string]bool
}

// wiring is the pieces that a connection uses.
type wiring struct {
	connection schema.Object
	// ends are its wire and then its connectors, and fittings their terminals and seals.
	ends, fittings []string
}

func prune(container *kblv1.KblContainer, s *selection) {
	p := &pruner{selection: s, container: container, owners: newOwners(s.ctx, container), gone: map[string]bool{}}
	p.findControllers()
	wirings, routed, wasNeeded := p.wirings(), p.routed(), p.owners.needed(s.ctx, container, nil)
	if s.ctx.Err() != nil {
		return
	}
	carriers := p.carriers()
	p.dropUnchosen()
	kbl.Withdraw(container, p.gone)
	for _, w := range wirings {
		if s.ctx.Err() != nil {
			return
		}
		p.dropIfUnbuildable(w)
	}
	users := routed
	for _, w := range wirings {
		for _, id := range slices.Concat(w.ends, w.fittings) {
			if p.controllers[id] == nil && !kbl.IsSpecified(p.owners[id].Class) {
				users[id] = append(users[id], w.connection.ID())
			}
		}
	}
	for id, connections := range users {
		if p.areGone(connections) {
			p.gone[id] = true
		}
	}
	for count := -1; count < len(p.gone); {
		kbl.Withdraw(container, p.gone)
		count = len(p.gone)
		isNeeded := p.owners.needed(s.ctx, container, wasNeeded)
		if s.ctx.Err() != nil {
			return
		}
		for id := range wasNeeded {
			if !isNeeded[id] {
				p.gone[id] = true
			}
		}
	}
	kbl.ShortenModuleLists(schema.Of(p.harness), p.gone)
	p.reportLoosePieces(carriers)
}

// carriers returns the segments that each fixing and protection is on.
func (p *pruner) carriers() map[string][]string {
	segments := map[string][]string{}
	for _, segment := range p.container.GetSegment() {
		for _, assignment := range segment.GetFixingAssignment() {
			segments[assignment.GetFixing()] = append(segments[assignment.GetFixing()], segment.GetId())
		}
		for _, area := range segment.GetProtectionArea() {
			segments[area.GetAssociatedProtection()] = append(segments[area.GetAssociatedProtection()], segment.GetId())
		}
	}
	return segments
}

func (p *pruner) reportLoosePieces(carriers map[string][]string) {
	kbl.EachOccurrence(schema.Of(p.harness), func(piece schema.Object) {
		if segments := carriers[piece.ID()]; segments != nil && p.areGone(segments) {
			p.report.Info(diag.DoubtfulChoice, diag.KBL(piece.ID()), "%s stays, but no segment that it is on does", kbl.Describe(piece))
		}
	})
}

func (p *pruner) areGone(ids []string) bool {
	return !slices.ContainsFunc(ids, func(id string) bool { return !p.gone[id] })
}

func (p *pruner) findControllers() {
	p.controllers = map[string][]string{}
	add := func(controller string, configuration *kblv1.ModuleConfiguration) {
		for _, id := range configuration.GetControlledComponents() {
			if owner := p.owners[id]; owner.Exists() && kbl.FieldFor(kbl.HarnessClass, owner.Class) != nil && !kbl.IsPart(owner.Class) {
				p.controllers[owner.ID()] = append(p.controllers[owner.ID()], controller)
			}
		}
	}
	for _, module := range p.harness.GetModule() {
		add(module.GetId(), module.GetModuleConfiguration())
	}
	for _, configuration := range p.harness.GetModuleConfiguration() {
		add(configuration.GetId(), configuration)
	}
}

func (p *pruner) wirings() (all []wiring) {
	contacts := map[string]*kblv1.ContactPoint{}
	schema.Of(p.harness).Walk(func(object schema.Object) {
		if contact, isContact := object.Message.(*kblv1.ContactPoint); isContact {
			contacts[contact.GetId()] = contact
		}
	})
	for _, connection := range p.harness.GetConnection() {
		w := wiring{connection: schema.Of(connection), ends: p.owners.pieces(connection.GetWire())}
		for _, extremity := range connection.GetExtremities() {
			if p.ctx.Err() != nil {
				return nil
			}
			w.ends = append(w.ends, p.owners.pieces(extremity.GetContactPoint())...)
			w.fittings = append(w.fittings, p.owners.pieces(contacts[extremity.GetContactPoint()].GetAssociatedParts()...)...)
		}
		all = append(all, w)
	}
	return all
}

// routed returns the connections that run through each segment.
func (p *pruner) routed() map[string][]string {
	connections := map[string][]string{}
	for _, routing := range p.container.GetRouting() {
		for _, id := range slices.Concat(routing.GetSegments(), routing.GetMandatorySegments()) {
			connections[id] = append(connections[id], routing.GetRoutedWire())
		}
	}
	delete(connections, schema.EmptyList)
	return connections
}

// dropUnchosen leaves specified occurrences alone: they stay or go with their assembly.
func (p *pruner) dropUnchosen() {
	for id, controllers := range p.controllers {
		if !p.hasAny(controllers) && !kbl.IsSpecified(p.owners[id].Class) {
			p.gone[id] = true
		}
	}
	for _, module := range p.harness.GetModule() {
		if !p.isChosen[module.GetId()] {
			p.gone[module.GetId()] = true
		}
	}
	for _, configuration := range p.harness.GetModuleConfiguration() {
		if !p.isChosen[configuration.GetId()] {
			p.gone[configuration.GetId()] = true
		}
	}
	for _, configuration := range p.harness.GetHarnessConfiguration() {
		if slices.ContainsFunc(configuration.GetModules(), func(id string) bool { return p.gone[id] }) {
			p.gone[configuration.GetId()] = true
		}
	}
}

// dropIfUnbuildable drops a connection that has lost its wire or a connector. One that no module controls
// goes with its wire without a word.
func (p *pruner) dropIfUnbuildable(w wiring) {
	id, lost := w.connection.ID(), slices.IndexFunc(w.ends, func(id string) bool { return p.gone[id] })
	if lost < 0 {
		return
	}
	p.gone[id] = true
	if p.hasAny(p.controllers[id]) || p.controllers[id] == nil && lost > 0 {
		piece := p.owners[w.ends[lost]]
		p.report.Lose(diag.ObjectDropped, diag.KBL(id), "%s is left out, since the choice cannot be built: it needs %s of %s",
			kbl.Describe(w.connection), kbl.Describe(piece), p.describeControllers(piece))
	}
}

func (p *pruner) describeControllers(piece schema.Object) string {
	var names []string
	for _, id := range p.controllers[piece.ID()] {
		if p.isChosen[id] {
			continue
		}
		switch controller := p.owners[id].Message.(type) {
		case *kblv1.Module:
			names = append(names, "the module "+title(controller))
		case *kblv1.ModuleConfiguration:
			names = append(names, p.describeConfiguration(controller))
		}
	}
	if names == nil {
		return "an assembly that is not chosen"
	}
	return list(slices.Compact(names))
}

func (p *pruner) describeConfiguration(configuration *kblv1.ModuleConfiguration) string {
	ids, isList := moduleList(configuration)
	if !isList {
		return "the option " + configuration.GetLogisticControlInformation()
	}
	var modules []*kblv1.Module
	for _, id := range ids {
		if module, isModule := p.owners[id].Message.(*kblv1.Module); isModule {
			modules = append(modules, module)
		}
	}
	return "any of the modules " + titles(modules)
}
