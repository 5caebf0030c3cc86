package bind

import (
	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/ap214/apmodel"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
)

func (x *binder) bindSignatures() {
	add := func(class *schema.Class, s Signature, targets []string) {
		var carrier *Carrier
		for _, key := range targets {
			if carrier == nil && x.unclaimed.Get(key).carried().GetKblClass() == class.Name {
				carrier = claim(&x.unclaimed, key)
			}
		}
		s.Bound = x.bind(x.root, class, carrier, "")
		x.Signatures = append(x.Signatures, s)
	}
	for _, approval := range x.Model.GetApproval() {
		blocks := x.TitleBlocksAt(approval.GetKey(), "approval", approval.GetIsAppliedTo()...)
		signers := approval.GetIsApprovedBy()
		if len(signers) == 0 {
			signers = []*ap214v1.DateAndPerson{nil}
		}
		for _, signer := range signers {
			if len(blocks) > 0 {
				add(kbl.ApprovalClass, Signature{Key: approval.GetKey(), Approval: approval, Signer: signer, Blocks: blocks}, approval.GetIsAppliedTo())
			}
		}
	}
	for _, assignment := range x.Model.GetDateAndPersonAssignment() {
		key, targets := assignment.GetKey(), assignment.GetIsAppliedTo()
		if assignment.GetRole() != apmodel.RoleCreation {
			x.notMapped(key, "KBL has no place for a person or organization in the role %q", assignment.GetRole())
		} else if blocks := x.TitleBlocksAt(key, "creator", targets...); len(blocks) > 0 {
			add(kbl.CreationClass, Signature{Key: key, Signer: assignment.GetAssignedDateAndPerson(), Blocks: blocks}, targets)
		}
	}
}
