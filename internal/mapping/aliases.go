package mapping

import (
	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/mapping/bind"
)

// An Alias_id of a part or occurrence is an Alias_identification.

func (f *toAP214) aliases(object schema.Object, target string) {
	field := object.Class.Field("Alias_id")
	if field == nil {
		return
	}
	for i := range field.Len(object) {
		source := field.At(object, i)
		key := f.serial("alias:", len(f.model.GetAliasIdentification()))
		alias := &ap214v1.AliasIdentification{
			Key:         key,
			AliasId:     fitted(source.Text("Alias_id")),
			IsAppliedTo: target,
			Description: description(source),
		}
		if scope := meaningful(source.Text("Scope")); scope != nil {
			alias.AliasScope = f.organization(*scope)
		}
		f.model.AliasIdentification = append(f.model.AliasIdentification, alias)
	}
}

func (b *toKBL) aliases() {
	for _, alias := range b.Model.GetAliasIdentification() {
		for _, owner := range b.OwnersAt(alias.GetIsAppliedTo()) {
			b.alias(owner, alias)
		}
	}
}

func (b *toKBL) alias(owner bind.Bound, alias *ap214v1.AliasIdentification) {
	if owner.Class.Field("Alias_id") == nil {
		b.notMapped(alias.GetKey(), "%s has no Alias_id, so %q is left out", diag.A(owner.Class.Name), alias.GetAliasId())
		return
	}
	target := bind.Bound{Object: schema.Of(&kblv1.AliasIdentification{}), IsOurs: owner.IsOurs}
	b.set(target, "Alias_id", alias.AliasId)
	b.set(target, "Scope", b.organizationName(alias.GetAliasScope()))
	b.description(target, alias.GetDescription(), alias.GetKey())
	owner.Add("Alias_id", target.Message)
}
