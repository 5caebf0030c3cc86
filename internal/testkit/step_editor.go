package testkit

import (
	"cmp"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Usage is the entity of a piece in an assembly.
const Usage = "NEXT_ASSEMBLY_USAGE_OCCURRENCE"

// StepEditor changes the text of a STEP file that kblstep wrote, as another system would. It shares
// no code with the reader.
type StepEditor struct {
	head, tail string
	Instances  []*Instance
	highest    int
}

// Instance is an instance of a STEP file. A complex one has no Entity.
type Instance struct {
	Name, Entity string
	// Params are as they are written, without line ends.
	Params []string
}

var (
	statement      = regexp.MustCompile(`(?s)#(\d+)=([A-Z_0-9]*)\(((?:'[^']*'|[^';])*)\);\n`)
	stringOrName   = regexp.MustCompile(`'[^']*'|#\d+`)
	stringOrSymbol = regexp.MustCompile(`'[^']*'|[(),]`)
)

// EditStep parses a file.
func EditStep(step string) *StepEditor {
	start, end := strings.Index(step, "DATA;\n")+len("DATA;\n"), strings.LastIndex(step, "ENDSEC;")
	e := &StepEditor{head: step[:start], tail: step[end:]}
	for _, match := range statement.FindAllStringSubmatch(step[start:end], -1) {
		number, _ := strconv.Atoi(match[1])
		e.highest = max(e.highest, number)
		e.Instances = append(e.Instances, &Instance{"#" + match[1], match[2], splitParams(strings.ReplaceAll(match[3], "\n", ""))})
	}
	return e
}

func splitParams(text string) (params []string) {
	depth, start := 0, 0
	for _, at := range stringOrSymbol.FindAllStringIndex(text, -1) {
		switch text[at[0]] {
		case '(':
			depth++
		case ')':
			depth--
		case ',':
			if depth == 0 {
				params, start = append(params, text[start:at[0]]), at[1]
			}
		}
	}
	return append(params, text[start:])
}

func (e *StepEditor) String() string {
	var text strings.Builder
	for _, instance := range e.Instances {
		text.WriteString(instance.Name + "=" + instance.Entity + "(" + strings.Join(instance.Params, ",") + ");\n")
	}
	return e.head + text.String() + e.tail
}

// Text returns parameter i without its apostrophes. Escapes stay as they are.
func (i *Instance) Text(param int) string { return strings.Trim(i.Params[param], "'") }

// Names returns the instances that i points at.
func (i *Instance) Names() []string {
	return slices.DeleteFunc(stringOrName.FindAllString(strings.Join(i.Params, ","), -1), func(token string) bool { return token[0] != '#' })
}

// Repoint replaces the names that are keys of a map.
func (i *Instance) Repoint(names map[string]string) {
	for n, param := range i.Params {
		i.Params[n] = stringOrName.ReplaceAllStringFunc(param, func(token string) string { return cmp.Or(names[token], token) })
	}
}

// All returns the instances of an entity whose first parameters are some texts, as written.
func (e *StepEditor) All(entity string, params ...string) (found []*Instance) {
	for _, instance := range e.Instances {
		if instance.Entity == entity && len(instance.Params) >= len(params) && slices.Equal(instance.Params[:len(params)], params) {
			found = append(found, instance)
		}
	}
	return found
}

// Get returns the instance with a name, or nil.
func (e *StepEditor) Get(name string) *Instance {
	if i := slices.IndexFunc(e.Instances, func(instance *Instance) bool { return instance.Name == name }); i >= 0 {
		return e.Instances[i]
	}
	return nil
}

// Users returns the instances of an entity that point at one.
func (e *StepEditor) Users(entity string, target *Instance) []*Instance {
	return slices.DeleteFunc(e.All(entity), func(instance *Instance) bool { return !slices.Contains(instance.Names(), target.Name) })
}

// Add appends an instance.
func (e *StepEditor) Add(entity string, params ...string) *Instance {
	e.highest++
	instance := &Instance{"#" + strconv.Itoa(e.highest), entity, slices.Clone(params)}
	e.Instances = append(e.Instances, instance)
	return instance
}

// Copy appends a copy of an instance in which some names are replaced.
func (e *StepEditor) Copy(instance *Instance, names map[string]string) *Instance {
	twin := e.Add(instance.Entity, instance.Params...)
	twin.Repoint(names)
	return twin
}

// CopyProperties gives one instance the properties of another.
func (e *StepEditor) CopyProperties(from, to *Instance) {
	for _, property := range e.Users("PROPERTY_DEFINITION", from) {
		twin := e.Copy(property, map[string]string{from.Name: to.Name})
		for _, link := range e.Users("PROPERTY_DEFINITION_REPRESENTATION", property) {
			e.Copy(link, map[string]string{property.Name: twin.Name})
		}
	}
}

// NewVersion revises the part of a view, with copies of its pieces, and returns the new view.
func (e *StepEditor) NewVersion(view *Instance, label string, withProperties bool) *Instance {
	old := e.Get(view.Params[2])
	version := e.Add("PRODUCT_DEFINITION_FORMATION", "'"+label+"'", "$", old.Params[2])
	e.Add("PRODUCT_DEFINITION_FORMATION_RELATIONSHIP", "''", "'sequence'", "$", old.Name, version.Name)
	next := e.Copy(view, map[string]string{old.Name: version.Name})
	if withProperties {
		e.CopyProperties(view, next)
		for _, link := range e.Users("APPLIED_CLASSIFICATION_ASSIGNMENT", view) {
			e.Copy(link, map[string]string{view.Name: next.Name})
		}
	} else {
		next.Params[0] = "'design'"
	}
	for _, piece := range e.Users(Usage, view) {
		if piece.Params[3] == view.Name {
			twin := e.Copy(piece, map[string]string{view.Name: next.Name})
			if withProperties {
				e.CopyProperties(piece, twin)
			}
		}
	}
	return next
}

// Remove takes instances out of the file and out of the lists that have them, and then whatever needs them.
func (e *StepEditor) Remove(instances ...*Instance) {
	gone := map[string]bool{}
	for _, instance := range instances {
		gone[instance.Name] = true
	}
	for count := 0; count < len(gone); {
		count = len(gone)
		e.Instances = slices.DeleteFunc(e.Instances, func(instance *Instance) bool {
			if !gone[instance.Name] && !instance.survivesWithout(gone) {
				gone[instance.Name] = true
			}
			return gone[instance.Name]
		})
	}
}

func (i *Instance) survivesWithout(gone map[string]bool) bool {
	isGone := func(name string) bool { return gone[name] }
	for n, param := range i.Params {
		if strings.HasPrefix(param, "(#") && i.Entity != "" && i.Entity != "B_SPLINE_CURVE_WITH_KNOTS" {
			members := slices.DeleteFunc(strings.Split(strings.Trim(param, "()"), ","), isGone)
			if len(members) == 0 {
				return false
			}
			i.Params[n] = "(" + strings.Join(members, ",") + ")"
		}
	}
	return !slices.ContainsFunc(i.Names(), isGone)
}

// Renumber gives the instances other names and, if reorder is set, another order.
func (e *StepEditor) Renumber(random *rand.Rand, reorder bool) {
	names := map[string]string{}
	for i, number := range random.Perm(len(e.Instances)) {
		names[e.Instances[i].Name] = "#" + strconv.Itoa(number+1)
	}
	for _, instance := range e.Instances {
		instance.Name = names[instance.Name]
		instance.Repoint(names)
	}
	if reorder {
		random.Shuffle(len(e.Instances), func(i, j int) { e.Instances[i], e.Instances[j] = e.Instances[j], e.Instances[i] })
	}
}
