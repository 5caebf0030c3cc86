package bind

import (
	"testing"

	ap214v1 "github.com/kblstep/kblstep/gen/kblstep/ap214/v1"
	"github.com/kblstep/kblstep/internal/kbl"
)

func TestAMadeUpIDIsNoneThatIsReferredTo(t *testing.T) {
	ids := idSpace{carried: []*ap214v1.CarriedObject{{KblId: "Cartesian_point_1", Value: []*ap214v1.CarriedValue{
		{Name: "Center_curve[1]/Control_points", Value: "Cartesian_point_2 Cartesian_point_4"}, {Name: "Description", Value: "Cartesian_point_3"},
	}}}}
	if got := ids.madeUp(kbl.PointClass) + " " + ids.madeUp(kbl.PointClass); got != "Cartesian_point_3 Cartesian_point_5" {
		t.Errorf("got %s", got)
	}
}
