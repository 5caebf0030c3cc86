package carry

import (
	"slices"
	"strings"

	"google.golang.org/protobuf/proto"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
)

// Format 1 did not take a point's name for its id unless that was plain ASCII. It read such a point
// under a made-up id, which could displace the ids of other points, and carried the difference. So
// the values said where each point was, and an edit to the native point was lost.

// UpgradePoints returns the carried objects of a format 1 file as they are when every point is read
// under its name. IsPoint tells the names of the native points. The arguments are not changed.
func UpgradePoints(objects []*ap214v1.CarriedObject, isPoint func(name string) bool) []*ap214v1.CarriedObject {
	if !slices.ContainsFunc(objects, func(object *ap214v1.CarriedObject) bool {
		return object.GetKblClass() == "Cartesian_point" && !object.GetRemainder() && isPoint(object.GetKblId())
	}) {
		return objects
	}
	pointOfNode := map[string]string{}
	for _, object := range objects {
		if object.GetKblClass() == "Node" {
			pointOfNode[object.GetKblId()], _ = Value(object.GetValue(), "Cartesian_point")
		}
	}
	upgraded := make([]*ap214v1.CarriedObject, len(objects))
	for i, old := range objects {
		object := proto.CloneOf(old)
		switch {
		case object.GetKblClass() == "Cartesian_point" && isPoint(object.GetKblId()):
			upgradePoint(object)
		case object.GetKblClass() == "Segment":
			upgradeCurves(object, pointOfNode)
		default:
			upgradePlacement(object)
		}
		upgraded[i] = object
	}
	return upgraded
}

// upgradePoint makes the coordinates apply only while the native point is where they say.
func upgradePoint(point *ap214v1.CarriedObject) {
	coordinates, _ := Value(point.GetValue(), "Coordinates")
	reading := coordinates
	if len(strings.Fields(coordinates)) == 2 {
		reading += " 0"
	}
	point.Remainder = true
	point.Value = []*ap214v1.CarriedValue{{Name: "Coordinates", Value: coordinates}, {Name: "Coordinates" + nativeSuffix, Value: reading}}
}

// upgradePlacement removes the correction of a placement's point.
func upgradePlacement(object *ap214v1.CarriedObject) {
	const name = "Placement/Cartesian_point"
	if _, corrected := Value(object.GetValue(), name+nativeSuffix); corrected {
		removeValues(object, name)
	}
}

// upgradeCurves names the surplus curves by the true ids of their points: they are those that are
// carried whole, or else the straight line between the nodes.
func upgradeCurves(segment *ap214v1.CarriedObject, pointOfNode map[string]string) {
	const surplusCurve = "Center_curve" + surplusSuffix
	if !removeValues(segment, surplusCurve) {
		return
	}
	var curves []string
	hasNativeCurves := false
	for _, value := range segment.GetValue() {
		if strings.HasSuffix(value.GetName(), "]/Control_points") {
			curves = append(curves, value.GetValue())
		} else if strings.Contains(value.GetName(), "]/Control_points"+partInfix) && len(curves) > 0 {
			curves[len(curves)-1] += value.GetValue()
		}
		hasNativeCurves = hasNativeCurves ||
			strings.HasPrefix(value.GetName(), "Center_curve[") && strings.HasSuffix(value.GetName(), nativeSuffix)
	}
	if !hasNativeCurves {
		start, _ := Value(segment.GetValue(), "Start_node")
		end, _ := Value(segment.GetValue(), "End_node")
		curves = append(curves, pointOfNode[start]+" "+pointOfNode[end])
	}
	for _, points := range curves {
		segment.Value = append(segment.Value, &ap214v1.CarriedValue{Name: surplusCurve, Value: points})
	}
}

// removeValues removes the values with a name, whatever their qualifier, and reports whether there were any.
func removeValues(object *ap214v1.CarriedObject, name string) bool {
	count := len(object.GetValue())
	object.Value = slices.DeleteFunc(object.GetValue(), func(value *ap214v1.CarriedValue) bool {
		return value.GetName() == name || strings.HasPrefix(value.GetName(), name+" (")
	})
	return len(object.GetValue()) < count
}
