// Package metrics is what the daemon shows to Prometheus.
package metrics

import (
	"net/http"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/leeway-scheduling/leeway/events"
)

// Metrics are safe for concurrent use.
type Metrics struct {
	registry *prometheus.Registry

	resolves, rejected        *prometheus.CounterVec
	decisions, solves, inputs prometheus.Histogram
}

// A Shop returns the statuses of the daemon's machines, and whether it is the active
// one of its group. A standby has no machines.
type Shop func() (machines []events.Status, active bool)

// New returns metrics that ask the shop at each scrape.
func New(shop Shop) *Metrics {
	registry := prometheus.NewRegistry()
	registry.MustRegister(shopCollector{shop})
	prometheus.WrapRegistererWithPrefix("leeway_", registry).
		MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	with := promauto.With(registry)
	seconds := func(name, help string, from float64) prometheus.Histogram {
		return with.NewHistogram(prometheus.HistogramOpts{Name: name, Help: help, Buckets: prometheus.ExponentialBuckets(from, 4, 10)})
	}
	return &Metrics{
		registry: registry,
		resolves: with.NewCounterVec(prometheus.CounterOpts{Name: "leeway_resolves_total", Help: "Plans made after the first."}, []string{"machine", "cause"}),
		rejected: with.NewCounterVec(prometheus.CounterOpts{
			Name: "leeway_rejected_events_total", Help: "Events that could not be applied. The machine is empty if it does not exist.",
		}, []string{"machine"}),
		decisions: seconds("leeway_decision_seconds", "Time from a request for the next job to its journalled answer.", 0.0001),
		solves:    seconds("leeway_solve_seconds", "Time to make a plan.", 0.00025),
		inputs:    seconds("leeway_input_lag_seconds", "Time from storing an event to its machine taking it in.", 0.00025),
	}
}

// Handler serves the metrics.
func (m *Metrics) Handler() http.Handler {
	return promhttp.HandlerFor(m.registry, promhttp.HandlerOpts{MaxRequestsInFlight: 4})
}

// Resolved counts a re-solve.
func (m *Metrics) Resolved(machine string, cause events.Cause) {
	m.resolves.WithLabelValues(machine, string(cause)).Inc()
}

// Rejected counts events. The caller passes no name for a machine that does not
// exist, as anyone could make up names without end.
func (m *Metrics) Rejected(machine string, n int) {
	m.rejected.WithLabelValues(machine).Add(float64(n))
}

// Decided times a request for the next job.
func (m *Metrics) Decided(took time.Duration) { m.decisions.Observe(took.Seconds()) }

// Solved times a plan.
func (m *Metrics) Solved(took time.Duration) { m.solves.Observe(took.Seconds()) }

// TookIn times an event's wait in the stream.
func (m *Metrics) TookIn(lag time.Duration) { m.inputs.Observe(max(lag, 0).Seconds()) }

func machineDesc(name, help string) *prometheus.Desc {
	return prometheus.NewDesc(name, help, []string{"machine"}, nil)
}

var (
	activeDesc = prometheus.NewDesc("leeway_active", "1 if this daemon dispatches, and 0 if it stands by.", nil, nil)
	holdsDesc  = machineDesc("leeway_guarantee_holds", "1 if the guarantee holds, and 0 if it is broken.")
	slackDesc  = machineDesc("leeway_slack_seconds", "The least promise less worst completion, in working time. Absent if there is none.")
	menuDesc   = machineDesc("leeway_menu_size", "The jobs on the menu of the latest decision.")
	openDesc   = machineDesc("leeway_open_jobs", "The jobs that are neither done nor cancelled.")
	downDesc   = machineDesc("leeway_machine_down", "1 while the machine is down.")
)

type shopCollector struct{ shop Shop }

func (shopCollector) Describe(out chan<- *prometheus.Desc) {
	for _, desc := range []*prometheus.Desc{activeDesc, holdsDesc, slackDesc, menuDesc, openDesc, downDesc} {
		out <- desc
	}
}

func (c shopCollector) Collect(out chan<- prometheus.Metric) {
	gauge := func(desc *prometheus.Desc, value float64, labels ...string) {
		out <- prometheus.MustNewConstMetric(desc, prometheus.GaugeValue, value, labels...)
	}
	machines, active := c.shop()
	gauge(activeDesc, oneIf(active))
	for _, status := range machines {
		gauge(holdsDesc, oneIf(status.Guarantee == events.Holds), status.Machine)
		gauge(menuDesc, float64(status.MenuSize), status.Machine)
		gauge(openDesc, float64(status.OpenJobs), status.Machine)
		gauge(downDesc, oneIf(status.Down), status.Machine)
		if unit, err := time.ParseDuration(status.Unit); err == nil && status.Slack != nil {
			gauge(slackDesc, *status.Slack*unit.Seconds(), status.Machine)
		}
	}
}

func oneIf(condition bool) float64 {
	if condition {
		return 1
	}
	return 0
}
