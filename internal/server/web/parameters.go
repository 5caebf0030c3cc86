package web

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"
	"unicode/utf8"

	"github.com/grpc-ecosystem/grpc-gateway/v2/runtime"
	"github.com/grpc-ecosystem/grpc-gateway/v2/utilities"
	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/reflect/protoreflect"

	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
)

// parameters are those of a request's query.
type parameters struct {
	options *mapperv1.Options
	// wantsReport is true if a file is to come inside the JSON, with the diagnostics.
	wantsReport   bool
	timeout       time.Duration // 0 for none
	name, oldName string
}

// parseQuery refuses any parameter that it does not know, since a misspelt option would else be passed over.
func parseQuery(query string, r route) (parameters, error) {
	p := parameters{options: &mapperv1.Options{}}
	values, err := url.ParseQuery(query)
	if err != nil {
		return p, badRequest(http.StatusBadRequest, "the query cannot be read: %v", err)
	}
	for _, key := range slices.Sorted(maps.Keys(values)) { // so a whole profile comes before its fields
		if err := p.set(key, values[key], r); err != nil {
			return p, badRequest(http.StatusBadRequest, "the parameter %s: %v", key, err)
		}
	}
	return p, nil
}

func (p *parameters) set(key string, values []string, r route) (err error) {
	if slices.ContainsFunc(values, func(value string) bool { return !utf8.ValidString(value) }) {
		return errors.New("it is not UTF-8")
	}
	value := values[0]
	switch {
	case key == "report":
		p.wantsReport, err = strconv.ParseBool(cmp.Or(value, "true"))
		err = explained(err, value, "true or false")
	case key == "timeout":
		if p.timeout, err = time.ParseDuration(value); err != nil || p.timeout < 0 {
			err = fmt.Errorf("%q is no duration, such as 30s", value)
		}
	case key == "name" && r.takesNames:
		p.name = value
	case key == "old_name" && r.takesNames:
		p.oldName = value
	case key == "profile":
		p.options.Profile = &mapperv1.Profile{}
		if err = protojson.Unmarshal([]byte(value), p.options.GetProfile()); err != nil {
			err = fmt.Errorf("it must be a profile as JSON: %w", err)
		}
	default:
		return setOption(p.options, key, values)
	}
	if err == nil && len(values) > 1 {
		err = errRepeated
	}
	return err
}

var errRepeated = errors.New("it is given more than once")

func explained(err error, value, wanted string) error {
	if err != nil {
		return fmt.Errorf("%q is not %s", value, wanted)
	}
	return nil
}

// setOption takes values as the command does too: lists with commas, short names in enumerations, and a switch without a value.
func setOption(options *mapperv1.Options, key string, values []string) error {
	path, _, _ := strings.Cut(key, "[") // what follows is the key in a map
	field := optionFields()[path]
	switch {
	case field == nil:
		return errors.New("there is none of this name; /openapi.json lists them")
	case field.IsMap() != (path != key):
		return errors.New("only a map takes a key in brackets, and it needs one")
	case field.IsList():
		values = strings.Split(strings.Join(values, ","), ",")
	case len(values) > 1:
		return errRepeated
	case field.Kind() == protoreflect.BoolKind:
		values = []string{cmp.Or(values[0], "true")}
	case field.Enum() != nil:
		name, isKnown := enumValue(field.Enum(), values[0])
		if !isKnown {
			return fmt.Errorf("%q is none of %s", values[0], strings.Join(shortNames(field.Enum()), ", "))
		}
		values = []string{name}
	}
	err := runtime.PopulateQueryParameters(options, url.Values{key: values}, &utilities.DoubleArray{})
	return explained(err, strings.Join(values, ","), kindForPeople(field))
}

func kindForPeople(field protoreflect.FieldDescriptor) string {
	switch field.Kind() {
	case protoreflect.BoolKind:
		return "true or false"
	case protoreflect.Uint32Kind, protoreflect.Uint64Kind:
		return "a whole number in range"
	case protoreflect.MessageKind:
		return "a time such as 2026-01-31T12:00:00Z"
	default:
		return "a value of it"
	}
}

// optionFields has the fields of Options that a query can set, by paths such as "limits.max_depth".
var optionFields = sync.OnceValue(func() map[string]protoreflect.FieldDescriptor {
	all := map[string]protoreflect.FieldDescriptor{}
	var collect func(prefix string, fields protoreflect.FieldDescriptors)
	collect = func(prefix string, fields protoreflect.FieldDescriptors) {
		for i := range fields.Len() {
			switch field := fields.Get(i); {
			case field.Message() == nil || field.IsMap() || isTimestamp(field):
				all[prefix+field.TextName()] = field
			case !field.IsList(): // rules can be given only in a whole profile
				collect(prefix+field.TextName()+".", field.Message().Fields())
			}
		}
	}
	collect("", (&mapperv1.Options{}).ProtoReflect().Descriptor().Fields())
	return all
})

func isTimestamp(field protoreflect.FieldDescriptor) bool {
	return field.Message() != nil && field.Message().FullName() == "google.protobuf.Timestamp"
}

// shortNames spells the values of an enumeration as the command does: FORMAT_KBL_JSON is "kbl-json". It leaves out the zero value.
func shortNames(enum protoreflect.EnumDescriptor) (names []string) {
	for i := 1; i < enum.Values().Len(); i++ {
		_, name, _ := strings.Cut(string(enum.Values().Get(i).Name()), "_")
		names = append(names, strings.ReplaceAll(strings.ToLower(name), "_", "-"))
	}
	return names
}

// enumValue returns the full name for a short or full one, in any case.
func enumValue(enum protoreflect.EnumDescriptor, text string) (name string, isKnown bool) {
	text = strings.ToUpper(strings.ReplaceAll(text, "-", "_"))
	for i := range enum.Values().Len() {
		name := string(enum.Values().Get(i).Name())
		if _, short, _ := strings.Cut(name, "_"); text == name || text == short {
			return name, true
		}
	}
	return "", false
}
