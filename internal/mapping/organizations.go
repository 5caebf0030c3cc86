package mapping

import (
	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/ap214"
	"github.com/kblstep/kblstep/internal/support/nilmap"
)

// A Company_name, Department or Scope is an Organization. Equal names share one.

func (f *toAP214) organization(name string) string {
	name = ap214.Fit(name)
	key, found := f.organizations[name]
	if !found {
		key = f.serial("organization:", len(f.model.GetOrganization()))
		f.model.Organization = append(f.model.Organization, &ap214v1.Organization{Key: key, OrganizationName: new(name)})
		nilmap.Put(&f.organizations, name, key)
	}
	return key
}

func (b *toKBL) organizationName(key string) *string {
	organization := b.organizations.Get(key)
	if organization == nil {
		return nil
	}
	if organization.GetOrganizationName() == "" && organization.GetId() != "" {
		return organization.Id
	}
	return organization.OrganizationName
}
