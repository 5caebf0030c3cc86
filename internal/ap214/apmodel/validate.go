package apmodel

import (
	"slices"
	"strings"
	"sync"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/diag"
	"github.com/kblstep/kblstep/internal/geom"
)

// fieldRule is the rule option of a field.
type fieldRule struct {
	required bool
	targets  []string
}

var fieldRules = sync.OnceValue(func() map[protoreflect.FieldDescriptor]fieldRule {
	rules := map[protoreflect.FieldDescriptor]fieldRule{}
	var collect func(protoreflect.MessageDescriptor)
	collect = func(message protoreflect.MessageDescriptor) {
		for i := range message.Fields().Len() {
			field := message.Fields().Get(i)
			rule, _ := proto.GetExtension(field.Options(), ap214v1.E_Rule).(*ap214v1.FieldRule)
			rules[field] = fieldRule{rule.GetRequired(), strings.Fields(rule.GetTargets())}
			if field.Message() != nil {
				collect(field.Message())
			}
		}
	}
	collect((&ap214v1.Model{}).ProtoReflect().Descriptor())
	return rules
})

type validator struct {
	report  *diag.Report
	classes map[string]protoreflect.Name // by key
	place   diag.Place
	renamed int
}

// Validate reports, as errors, what keeps a model from being mapped and written: missing values,
// repeated keys, links that dangle or name the wrong class, and breaches of the schema's rules.
// CheckRelations must follow.
func Validate(model *ap214v1.Model, report *diag.Report) {
	v := &validator{report: report, classes: map[string]protoreflect.Name{}}
	eachObject(model, func(key string, object protoreflect.Message) {
		if _, taken := v.classes[key]; taken {
			report.Error(diag.DuplicateID, diag.Instance(key), "this %s has the key of an earlier object", object.Descriptor().Name())
		} else if key != "" { // an object that nothing links to needs no key
			v.classes[key] = object.Descriptor().Name()
		}
	})
	eachObject(model, func(key string, object protoreflect.Message) {
		v.place = diag.Instance(key)
		v.message(object)
	})
	v.uniqueness(model)
}

func eachObject(model *ap214v1.Model, visit func(key string, object protoreflect.Message)) {
	message := model.ProtoReflect()
	fields := message.Descriptor().Fields()
	for i := range fields.Len() {
		if field := fields.Get(i); field.IsList() && message.Has(field) {
			list, key := message.Get(field).List(), field.Message().Fields().ByName("key")
			for j := range list.Len() {
				object := list.Get(j).Message()
				visit(object.Get(key).String(), object)
			}
		}
	}
}

func (v *validator) message(message protoreflect.Message) {
	fields := message.Descriptor().Fields()
	for i := range fields.Len() {
		field := fields.Get(i)
		rule := fieldRules()[field]
		switch {
		case !message.Has(field):
			if rule.required {
				v.report.Error(diag.MissingValue, v.place, "%s lacks the required %s", message.Descriptor().Name(), field.Name())
			}
		case field.IsList():
			list := message.Get(field).List()
			for j := range list.Len() {
				v.value(field, rule, list.Get(j))
			}
		default:
			v.value(field, rule, message.Get(field))
		}
	}
	if fault := objectFault(message.Interface(), v.classes); fault != "" {
		v.report.Error(diag.BadValue, v.place, "%s %s", message.Descriptor().Name(), fault)
	}
}

func (v *validator) value(field protoreflect.FieldDescriptor, rule fieldRule, value protoreflect.Value) {
	switch {
	case field.Message() != nil:
		v.message(value.Message())
	case field.Kind() == protoreflect.DoubleKind && !geom.Finite(value.Float()):
		v.report.Error(diag.BadNumber, v.place, "%s is %v, but STEP has only finite numbers", field.Name(), value.Float())
	case len(rule.targets) > 0:
		if class, found := v.classes[value.String()]; !found {
			v.report.Error(diag.DanglingReference, v.place, "%s points at %q, which is the key of no object", field.Name(), value.String())
		} else if !slices.Contains(rule.targets, string(class)) {
			v.report.Error(diag.WrongTarget, v.place, "%s points at the %s %q, but needs one of: %s",
				field.Name(), class, value.String(), strings.Join(rule.targets, ", "))
		}
	}
}
