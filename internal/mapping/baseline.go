package mapping

import (
	"context"
	"slices"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/kbl"
	"github.com/kblstep/kblstep/internal/kbl/schema"
	"github.com/kblstep/kblstep/internal/mapping/bind"
	"github.com/kblstep/kblstep/internal/mapping/prepare"
	"github.com/kblstep/kblstep/internal/mapping/restore"
	"github.com/kblstep/kblstep/internal/profile"
	"github.com/kblstep/kblstep/internal/scene"
	"github.com/kblstep/kblstep/internal/stored"
	"github.com/kblstep/kblstep/internal/support/idmap"
)

// Baseline is what a KBL file maps to natively, and what that reads as. A file that returns from
// another system is held against it.
type Baseline struct {
	// Model has the KBL ids as the keys of views, usages, documents and centre lines. It carries no values.
	Model *ap214v1.Model
	// Native has the objects that the model reads as, by id.
	Native *idmap.Map[schema.Object]
	hints  restore.Hints
}

// NewBaseline maps a container that has passed kbl.Check.
func NewBaseline(ctx context.Context, container *kblv1.KblContainer, index kbl.Index, rules profile.Profile) (*Baseline, error) {
	draft, err := NewDraft(ctx, container, index, Options{Profile: rules}, nil)
	if err != nil {
		return nil, err
	}
	f := draft.state
	back, err := readBack(ctx, f.model, f.hints)
	if err != nil {
		return nil, err
	}
	return &Baseline{Model: f.model, Native: back.Objects(), hints: f.hints}, nil
}

// Returned is a prepared model, with the objects of the original that its own are.
type Returned struct {
	Model    *ap214v1.Model
	Format   stored.Format
	Partners prepare.Partners
}

// Read returns what a returned model states, as ToKBL would but without defaults. An object with a
// partner has that one's id and class, and any other an id that the original lacks. References may
// point at objects that only the original has.
func (b *Baseline) Read(ctx context.Context, returned Returned, options Options, report *diag.Report) (*scene.Scene, error) {
	input := bind.Input{
		Model: prepare.WithPartners(returned.Model, returned.Partners), Format: returned.Format,
		Extras: options.Extras, Profile: options.Profile, Original: returned.Partners.Original,
	}
	carries := len(returned.Model.GetCarriedObject()) > 0
	if !carries { // then it is compared with the baseline alone, and so must be read as that was
		input.Format = stored.Current()
	}
	bound, err := bind.Bind(ctx, input, report)
	if err != nil {
		return nil, err
	}
	hints, own := b.hints, restore.ReadingHints(bound, report)
	if carries {
		hints.Millimetres, hints.Units = own.Millimetres, slices.Concat(own.Units, hints.Units)
	}
	if err := newToKBL(bound, hints, options.Profile, report).read(ctx); err != nil {
		return nil, err
	}
	return bound.Scene(hints.Millimetres), restore.ForMerge(ctx, bound, report)
}
