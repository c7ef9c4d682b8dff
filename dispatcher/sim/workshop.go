package sim

import (
	"time"

	"github.com/leeway-scheduling/leeway/plan"
	"github.com/leeway-scheduling/leeway/plan/calendar"
)

const minute plan.Time = 60_000

// A workOrder is a line of the workshop's book, in minutes from the opening.
type workOrder struct {
	id, part string
	// The material is expected within ten minutes of delivery, and comes
	// at arrives. Both are zero when it is on hand.
	delivery, arrives plan.Time
	// The work is expected to take from a tenth less to a tenth more than quoted.
	quoted, takes plan.Time
	due           plan.Time
}

var sawOrders = []workOrder{
	{"WO-101", "shaft blanks", 0, 0, 30, 29, 90},
	{"WO-102", "flange blanks", 0, 0, 40, 42, 120},
	{"WO-103", "frame tubes", 0, 0, 20, 19, 120},
	{"WO-104", "spacer stock", 0, 0, 30, 28, 210},
	{"WO-105", "rail sections", 0, 0, 40, 39, 210},
	{"WO-106", "clamp bars", 0, 0, 20, 21, 270},
	{"WO-107", "stainless rounds", 180, 95, 40, 38, 270},
	{"WO-108", "base plates", 0, 0, 50, 47, 360},
	{"WO-109", "roller tubes", 0, 0, 30, 31, 360},
	{"WO-110", "bronze rounds", 300, 306, 20, 19, 390},
	{"WO-111", "gusset strips", 0, 0, 30, 28, 480},
	{"WO-112", "guard angles", 0, 0, 40, 41, 480},
	{"WO-113", "key stock", 300, 306, 20, 20, 480},
}

var latheOrders = []workOrder{
	{"WO-201", "drive shafts", 0, 0, 40, 41, 120},
	{"WO-202", "bushings", 0, 0, 20, 19, 120},
	{"WO-203", "valve stems", 20, 12, 30, 30, 120},
	{"WO-204", "pulleys", 0, 0, 40, 38, 210},
	{"WO-205", "dowel pins", 0, 0, 20, 21, 210},
	{"WO-206", "pump sleeves", 120, 128, 40, 41, 270},
	{"WO-207", "hubs", 0, 0, 30, 29, 270},
	{"WO-208", "piston rods", 0, 0, 40, 39, 330},
	{"WO-209", "collars", 0, 0, 20, 19, 330},
	{"WO-210", "spindles", 240, 236, 40, 37, 450},
	{"WO-211", "nozzles", 0, 0, 20, 19, 480},
	{"WO-212", "couplings", 0, 0, 30, 28, 510},
	{"WO-213", "rollers", 0, 0, 20, 19, 510},
}

var millOrders = []workOrder{
	{"WO-301", "motor brackets", 0, 0, 40, 38, 150},
	{"WO-302", "gearbox covers", 10, 8, 50, 52, 90},
	{"WO-303", "clamp jaws", 0, 0, 20, 20, 180},
	{"WO-304", "bearing blocks", 0, 0, 40, 37, 240},
	{"WO-305", "keyways", 0, 0, 20, 21, 240},
	{"WO-306", "manifolds", 150, 144, 50, 48, 300},
	{"WO-307", "slide plates", 0, 0, 30, 29, 360},
	{"WO-308", "end caps", 0, 0, 20, 19, 360},
	{"WO-309", "pump housings", 270, 277, 40, 41, 420},
	{"WO-310", "sensor mounts", 0, 0, 20, 18, 420},
	{"WO-311", "cam levers", 0, 0, 30, 29, 480},
	{"WO-312", "fixture bases", 0, 0, 30, 31, 480},
	{"WO-313", "wear strips", 0, 0, 20, 19, 510},
}

// Workshop returns one shift of a small machine shop that opens at the given time:
// 40 orders for a saw, a lathe and a mill. All goes as declared, except that one
// delivery to the saw is early, the lathe breaks down, and the mill gets a rush order.
func Workshop(opening time.Time) Shop {
	timeline := calendar.Timeline{Unit: time.Minute, Zero: opening, Zone: opening.Location()}
	jobs := func(orders []workOrder) (jobs []Job) {
		for _, order := range orders {
			jobs = append(jobs, order.job(timeline))
		}
		return jobs
	}
	rush := workOrder{"RUSH-1", "conveyor sprocket", 0, 0, 30, 29, 390}.job(timeline)
	rush.Placed = 315 * minute
	return Shop{Timeline: timeline, Machines: []Machine{
		{Name: "saw", Jobs: jobs(sawOrders)},
		{Name: "lathe", Jobs: jobs(latheOrders), Breakdowns: []Breakdown{{From: 200 * minute, To: 250 * minute, Estimate: 260 * minute}}},
		{Name: "mill", Jobs: append(jobs(millOrders), rush)},
	}}
}

func (w workOrder) job(timeline calendar.Timeline) Job {
	columns := plan.Columns{
		ProcessingMin: plan.PlainDuration(float64(w.quoted - w.quoted/10)),
		ProcessingMax: plan.PlainDuration(float64(w.quoted + w.quoted/10)),
		Due:           timeline.Date(w.due * minute),
		Attributes:    map[string]string{"part": w.part},
	}
	if w.delivery != 0 {
		columns.ReleaseMin, columns.ReleaseMax = timeline.Date((w.delivery-10)*minute), timeline.Date((w.delivery+10)*minute)
	}
	return Job{Order: plan.Order{ID: w.id, Columns: columns}, Arrival: w.arrives * minute, Processing: w.takes * minute}
}
