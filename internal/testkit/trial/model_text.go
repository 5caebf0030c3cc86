package trial

import (
	"fmt"
	"slices"
	"strings"
)

// These functions spell the pieces of text that Model takes.

// Item is a part with a view for each version. Version "1" of "H" has the key "H.1", and its view has "H1" as key and id.
func Item(number string, versions ...string) string {
	var text strings.Builder
	fmt.Fprintf(&text, "item {key: %q id: %[1]q}", number)
	for _, version := range versions {
		key, view := number+"."+version, number+version
		fmt.Fprintf(&text, " item_version {key: %q associated_item: %q id: %q}", key, number, version)
		fmt.Fprintf(&text, " design_discipline_item_definition {key: %q id: %[1]q associated_item_version: %q}", view, key)
	}
	return text.String()
}

// Sequence makes one version the successor of another.
func Sequence(earlier, later string) string {
	return fmt.Sprintf(`item_version_relationship {relating: %q related: %q relation_type: "sequence"}`, earlier, later)
}

// Piece is a usage of one view in another, with any further fields.
func Piece(key, assembly, part string, fields ...string) string {
	return fmt.Sprintf("next_higher_assembly {key: %q relating: %q related: %q %s}", key, assembly, part, strings.Join(fields, " "))
}

// OfClass puts an element into a KBL class.
func OfClass(element, class string) string {
	key := element + "/" + class
	return fmt.Sprintf(`classification_system {key: "%[1]s/system" id: "KBL class"}
		general_classification {key: %[1]q id: %[2]q used_classification_system: "%[1]s/system"}
		classification_association {classified_element: %[3]q associated_classification: %[1]q definitional: true}`, key, class, element)
}

// Remainder marks an element as the KBL object with an id. Values are pairs of names and texts.
func Remainder(element, class, id string, values ...string) string {
	return carried(element, class, id, true, values)
}

// Carried is a KBL object that an element holds whole.
func Carried(element, class, id string, values ...string) string {
	return carried(element, class, id, false, values)
}

func carried(element, class, id string, isRemainder bool, values []string) string {
	const format = "carried_object {key: %q described_element: %q kbl_class: %q kbl_id: %q remainder: %v"
	var text strings.Builder
	fmt.Fprintf(&text, format, element+"/"+id, element, class, id, isRemainder)
	for pair := range slices.Chunk(values, 2) {
		fmt.Fprintf(&text, " value {name: %q value: %q}", pair[0], pair[1])
	}
	return text.String() + "}"
}

// Point has its key as its name.
func Point(key string, x, y, z float64) string {
	return fmt.Sprintf("cartesian_point {key: %q name: %[1]q x: %v y: %v z: %v}", key, x, y, z)
}

// Line is a straight centre line of a view, with its key as its id.
func Line(key, view, from, to string) string {
	curve := fmt.Sprintf("curve {degree: 1 control_point: [%q, %q] knot: [0, 1] knot_multiplicity: [2, 2]}", from, to)
	return fmt.Sprintf("centre_line {key: %q id: %[1]q described_element: %q %s}", key, view, curve)
}
