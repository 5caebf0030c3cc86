package mapping

import (
	"cmp"
	"slices"
	"strings"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/ap214"
	"github.com/kblstep/kblstep/internal/ap214/apmodel"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/mapping/bind"
	"github.com/kblstep/kblstep/internal/support/nilmap"
	"github.com/kblstep/kblstep/internal/support/ptr"
)

// The car classification levels are a hierarchy of Product_classes, reached through a
// Product_identification, and the Project_number is a Project. The pieces of a module are effective
// for its Product_identification, and a configuration's modules are related to its view: neither
// adds to the bill of material.

var (
	carLevels  = [3]string{"Car_classification_level_2", "Car_classification_level_3", "Car_classification_level_4"}
	levelTypes = [3]string{"platform", "car family", "car type"}
)

const (
	hierarchy          = "hierarchy"
	moduleMembership   = "module membership"
	productClassPrefix = "product-class:"
)

type forwardTitleBlocks struct {
	productClasses  map[[2]string]*ap214v1.ProductClass // by the key of the class above, and name
	productClassIDs map[string]bool
	projects        map[[2]string]*ap214v1.Project
}

func (f *toAP214) titleBlocks() {
	for _, p := range f.allParts {
		if !p.Class.Is(kbl.TitleBlockClass) {
			continue
		}
		var pieces []string
		switch block := p.Message.(type) {
		case *kblv1.Module:
			var seen map[string]bool
			for _, id := range block.GetModuleConfiguration().GetControlledComponents() {
				if (f.pieces.Get(id) != nil || f.specified[id]) && nilmap.IsNew(&seen, id) {
					pieces = append(pieces, id)
				}
			}
		case *kblv1.HarnessConfiguration:
			for _, module := range block.GetModules() {
				if module == schema.EmptyList {
					continue
				}
				key := f.serial("membership:", len(f.model.GetItemDefinitionRelationship()))
				f.model.ItemDefinitionRelationship = append(f.model.ItemDefinitionRelationship, &ap214v1.ItemDefinitionRelationship{
					Key:          key,
					Relating:     p.ID(),
					Related:      module,
					RelationType: moduleMembership,
				})
			}
		}
		if class := f.productClass(p, len(pieces) > 0); class != nil {
			key := f.key(p.ID(), ":identification")
			f.model.ProductIdentification = append(f.model.ProductIdentification, &ap214v1.ProductIdentification{
				Key:                    key,
				Id:                     p.item.GetId(),
				AssociatedProductClass: class.GetKey(),
				Design:                 p.versionLevel(),
				EffectiveUsage:         pieces,
			})
		}
		f.project(p)
	}
}

// productClass returns the class of the deepest level that has a value. With none it returns nil,
// or a placeholder class if one is needed.
func (f *toAP214) productClass(p *forwardPart, needed bool) (class *ap214v1.ProductClass) {
	depth := len(carLevels)
	for depth > 0 && meaningful(p.Text(carLevels[depth-1])) == nil && (depth > 1 || !needed) {
		depth--
	}
	for level := range depth {
		above, name := class, cmp.Or(ptr.Value(meaningful(p.Text(carLevels[level]))), apmodel.Null)
		class = f.productClasses[[2]string{above.GetKey(), name}]
		if class != nil {
			continue
		}
		id := name
		if above != nil {
			id = above.GetId() + "/" + name
		}
		key := f.serial(productClassPrefix, len(f.model.GetProductClass()))
		if ap214.Fit(id) != id || !nilmap.IsNew(&f.productClassIDs, id) {
			for id = key; !nilmap.IsNew(&f.productClassIDs, id); {
				id += "_"
			}
		}
		class = &ap214v1.ProductClass{Key: key, Id: &id, Name: name, LevelType: levelTypes[level]}
		nilmap.Put(&f.productClasses, [2]string{above.GetKey(), name}, class)
		f.model.ProductClass = append(f.model.ProductClass, class)
		if above != nil {
			f.model.ProductClassRelationship = append(f.model.ProductClassRelationship, &ap214v1.ProductClassRelationship{
				Key: f.key(key, ":hierarchy"), Relating: above.GetKey(), Related: key, RelationType: hierarchy,
			})
		}
	}
	return class
}

func (f *toAP214) project(p *forwardPart) {
	number := meaningful(p.Text("Project_number"))
	if number == nil {
		return
	}
	project := f.projects[[2]string{*number, p.item.GetIdOwner()}]
	if project == nil {
		project = &ap214v1.Project{Key: f.key(p.ID(), ":project"), Id: number, Name: *number, ResponsibleOrganization: p.item.GetIdOwner()}
		nilmap.Put(&f.projects, [2]string{*number, p.item.GetIdOwner()}, project)
		f.model.Project = append(f.model.Project, project)
	}
	project.IsAppliedTo = append(project.IsAppliedTo, p.versionLevel())
}

// setOnce sets a text that KBL has one of, and reports a second value.
func (b *toKBL) setOnce(p *bind.Part, element, text, source string) {
	if known := p.Text(element); known == nil {
		b.setText(p.Bound, element, text)
	} else if *known != text {
		b.notMapped(source, "KBL has one %s for a part, so %q is left out", element, text)
	}
}

func (b *toKBL) titleBlocks() {
	classes := apmodel.ByKey(b.Model.GetProductClass())
	var above map[string]string
	for _, link := range b.Model.GetProductClassRelationship() {
		if link.GetRelationType() == hierarchy && above[link.GetRelated()] == "" {
			nilmap.Put(&above, link.GetRelated(), link.GetRelating())
		} else {
			b.notMapped(link.GetKey(), "a %q relationship between product classes is left out", link.GetRelationType())
		}
	}
	for _, class := range b.Model.GetProductClass() {
		if id, name := class.GetId(), class.GetName(); name != "" && !apmodel.SaysNothing(id) && !strings.HasSuffix(id, name) &&
			!strings.HasPrefix(id, productClassPrefix) {
			b.report.Info(diag.NotMapped, diag.Instance(class.GetKey()), "KBL has only the name of a product class, so the id %q is left out", id)
		}
	}
	for _, identification := range b.Model.GetProductIdentification() {
		key := identification.GetKey()
		var names []string
		for class := identification.GetAssociatedProductClass(); class != ""; class = above[class] {
			if len(names) == len(carLevels) {
				b.notMapped(class, "KBL has three levels of product classes, so %q and those above it are left out", classes.Get(class).GetId())
				break
			}
			names = slices.Insert(names, 0, cmp.Or(classes.Get(class).GetName(), classes.Get(class).GetId()))
		}
		for _, p := range b.TitleBlocksAt(key, "product class", identification.GetDesign()) {
			for level, name := range names {
				b.setOnce(p, carLevels[level], name, key)
			}
			b.modulePieces(p, identification)
		}
	}
	for _, project := range b.Model.GetProject() {
		if name := project.GetName(); !apmodel.SaysNothing(name) && name != project.GetId() {
			b.notMapped(project.GetKey(), "KBL has only the number of a project, so its name %q is left out", name)
		}
		for _, p := range b.TitleBlocksAt(project.GetKey(), "project", project.GetIsAppliedTo()...) {
			b.setOnce(p, "Project_number", project.GetId(), project.GetKey())
		}
	}
	for _, link := range b.Model.GetItemDefinitionRelationship() {
		from, to := b.PartAt(link.GetRelating()), b.PartAt(link.GetRelated())
		leadsToModule := from != nil && to != nil && from.Class == kbl.ConfigurationClass && to.Class == kbl.ModuleClass
		if link.GetRelationType() == moduleMembership && leadsToModule {
			configuration := from.Message.(*kblv1.HarnessConfiguration)
			configuration.Modules = append(configuration.Modules, to.ID())
		} else {
			b.notMapped(link.GetKey(), "a %q relationship between parts is left out", link.GetRelationType())
		}
	}
}

// takeOverMembers gives a new version of a module or configuration that states no members those of its predecessor.
func (b *toKBL) takeOverMembers() {
	for _, p := range b.Parts {
		if p.Predecessor == nil {
			continue
		}
		switch block := p.Message.(type) {
		case *kblv1.Module:
			pieces := p.Predecessor.Message.(*kblv1.Module).GetModuleConfiguration().GetControlledComponents()
			if block.GetModuleConfiguration() != nil || len(pieces) == 0 {
				continue
			}
			block.ModuleConfiguration = &kblv1.ModuleConfiguration{ControlledComponents: slices.Clone(pieces)}
		case *kblv1.HarnessConfiguration:
			if len(block.GetModules()) > 0 {
				continue
			}
			block.Modules = slices.Clone(p.Predecessor.Message.(*kblv1.HarnessConfiguration).GetModules())
		default:
			continue
		}
		b.report.Info(diag.Revised, diag.Place{Instance: cmp.Or(p.Keys()...), KBLID: p.ID()},
			"version %q of %q states no members, and takes those of version %q", p.Version.GetId(), p.Item.GetId(), p.Predecessor.Version.GetId())
	}
}

func (b *toKBL) modulePieces(p *bind.Part, identification *ap214v1.ProductIdentification) {
	module, isModule := p.Message.(*kblv1.Module)
	if !isModule && len(identification.GetEffectiveUsage()) > 0 {
		b.notMapped(identification.GetKey(), "only a Module can say which pieces are effective for it")
		return
	}
	for _, key := range identification.GetEffectiveUsage() {
		if o := b.OccurrenceAt(key); o != nil {
			configuration := ptr.Ensure(&module.ModuleConfiguration)
			configuration.ControlledComponents = append(configuration.ControlledComponents, o.ID())
		} else {
			b.report.Lose(diag.ObjectDropped, diag.Place{Instance: key, KBLID: p.ID()}, "the Module %q loses a piece that is left out",
				p.Item.GetId())
		}
	}
}
