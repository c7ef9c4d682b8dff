// The plan, a row to a job: its timeline beside its bar of the lateness diagram. The
// pictures repeat the figures of their row, so a screen reader skips them.
import { button, searchBox } from "./controls.js";
import { h, name } from "./dom.js";
import { day, described, instant, isDated, matches, signed, span, time, words } from "./format.js";
import { act, change, state } from "./state.js";

const pageSize = 25;
const minute = 60000;
const steps = [1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720, 1440, 2880, 10080, 20160].map((minutes) => minutes * minute);

export function planView({ status, offsets }) {
  const found = status.jobs.filter((job) => matches(state.search, job.id, described(job)));
  const page = Math.max(Math.min(state.page, Math.ceil(found.length / pageSize) - 1), 0);
  const jobs = found.slice(page * pageSize, (page + 1) * pageSize);
  const [clock, lateness] = [timeAxis(jobs, status, offsets), latenessAxis(jobs, status)];
  const head = (label, look, axis) => h("th", { scope: "col", class: look }, label, axis && ruler(axis));
  return h("section.plan.panel", { tabindex: -1 },
    h("div.heading", h("h2.label", "The plan"), legend(status), status.jobs.length > pageSize && searchBox("Find a job")),
    jobs.length === 0 ? h("p.empty", state.search ? "No job matches." : "No open jobs.") : h("div.scroll", h("table.chart",
      h("thead", h("tr", head("Job", "who"), head("Timeline", "timeline", clock),
        ["Starts from", "Ends by"].map((label) => head(label, "date extra")), ["Promise", "Due"].map((label) => head(label, "date")),
        head("Lateness", "lateness", lateness), head("Worst", "worst"))),
      h("tbody", jobs.map((job) => row(job, status, clock, lateness))))),
    pager(page, found.length, status));
}

function pager(page, total, status) {
  const turn = (label, to) => {
    const off = to < 0 || to * pageSize >= total;
    return h("button.button", { "aria-disabled": off, onclick: off ? null : () => change({ page: to }) }, label);
  };
  const cut = status.open_jobs > status.jobs.length && status.jobs.length > pageSize && ` (the first ${status.jobs.length} of ${status.open_jobs} are listed)`;
  return (total > pageSize || cut) && h("div.pager",
    h("span.note", `${Math.min(page * pageSize + 1, total)}–${Math.min((page + 1) * pageSize, total)} of ${total.toLocaleString("en")}`, cut),
    turn("Earlier", page - 1), turn("Later", page + 1));
}

function legend(status) {
  const key = (look, label) => h("li", h("span.key", h("i", { class: look })), label);
  return h("ul.legend", { "aria-hidden": true }, key("bar", "Earliest start to latest end"), key("bar late", "After due"),
    key("promise", "Promise"), key("due", "Due"), status.gaps && key("gap", "Off shift"));
}

// An axis places values between 0 and 100, with a little room at each end.
function axis(values, pickStep) {
  const known = values.filter((value) => value != null);
  const [least, most] = [Math.min(...known), Math.max(...known)];
  const extent = most - least || 1;
  const [from, to] = [least - extent * 0.03, least + extent * 1.03];
  return { from, to, step: pickStep(extent), place: (value) => Math.min(Math.max(((value - from) / (to - from)) * 100, 0), 100) };
}

function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return [1, 2, 5, 10].map((n) => n * power).find((step) => step >= least);
}

const timeStep = (least) => steps.find((step) => step >= least) ?? roundStep(least / (1440 * minute)) * 1440 * minute;

function multiples(step, from, to) {
  const first = Math.ceil(from / step);
  return Array.from({ length: Math.max(Math.floor(to / step) - first + 1, 0) }, (_, i) => (first + i) * step || 0);
}

// The timeline spans the work on this page. A due or promise far beyond it is drawn at the edge.
function timeAxis(jobs, status, offsets) {
  const dated = isDated(status.at);
  const work = jobs.flatMap((job) => [startOf(job), job.worst_completion]).filter((date) => date != null).map(instant);
  if (work.length === 0) work.push(instant(status.at), ...jobs.flatMap((job) => instant(job.promise) ?? []));
  const [first, last] = [Math.min(...work), Math.max(...work)];
  const near = jobs.flatMap((job) => [job.promise, job.due]).map(instant).filter((t) => t >= first && t <= last + (last - first) / 2);
  const a = axis([...work, ...near], (extent) => (dated ? timeStep : roundStep)(extent / 6));
  const ahead = (t) => 1000 * (offsets?.findLast((offset) => Date.parse(offset.from) <= t) ?? offsets?.[0] ?? { seconds: 0 }).seconds;
  a.ticks = multiples(a.step, a.from + ahead(a.from), a.to + ahead(a.to)).map((local) => {
    if (!dated) return { value: local, label: time(local) };
    const text = new Date(local).toISOString();
    return { value: local - ahead(local - ahead(local)), label: text.slice(11, 16) === "00:00" ? day(text).slice(a.step > 2880 * minute ? 4 : 0) : text.slice(11, 16) };
  });
  a.gaps = (status.gaps ?? []).map((gap) => [instant(gap.from), instant(gap.to)]).filter(([from, to]) => a.place(to) - a.place(from) > 0.1);
  return a;
}

function latenessAxis(jobs, status) {
  const unit = span(status.unit);
  const a = axis([0, ...jobs.flatMap((job) => [job.best_lateness, job.worst_lateness, job.promised_lateness])],
    (extent) => (isDated(status.at) ? timeStep((extent * unit) / 3) / unit : roundStep(extent / 3)));
  a.ticks = multiples(a.step, a.from, a.to).map((value) => ({ value, label: value === 0 ? "due" : signed(value, status) }));
  return a;
}

const startOf = (job) => (job.state === "running" ? job.started : job.earliest_start);
const ruler = (a) => h("div.ruler", { "aria-hidden": true }, a.ticks.map((tick) => h("span", { style: `left:${a.place(tick.value)}%` }, tick.label)));

function mark(a, look, value) {
  const outside = value < a.from || value > a.to;
  return value != null && h("i", { class: outside ? `${look} beyond` : look, style: `left:${a.place(value)}%` });
}

const stretch = (a, look, from, to) =>
  from != null && to != null && to >= from && h("i", { class: look, style: `left:${a.place(from)}%;width:${a.place(to) - a.place(from)}%` });

function track(a, behind, from, to, due, ...marks) {
  return h("div.track", { "aria-hidden": true }, behind, a.ticks.map((tick) => mark(a, "grid", tick.value)),
    stretch(a, "bar", from, to), from != null && due != null && to > due && stretch(a, "bar late", Math.max(from, due), to), marks);
}

function row(job, status, clock, lateness) {
  const [start, end, promise, due, now] = [startOf(job), job.worst_completion, job.promise, job.due, status.at].map(instant);
  const date = (value, look = "") => h("td.date", { class: look }, time(value, status.at));
  const broken = end != null && promise != null && end > promise;
  const awaited = job.state === "expected" || job.state === "blocked";
  const release = () => act("release", { machine: status.machine, job: job.id, attempt: job.attempt }, `${job.id} can start.`);
  const range = job.worst_lateness != null && `${signed(job.best_lateness, status)} to ${signed(job.worst_lateness, status)}`;
  return h("tr", { key: job.id, class: job.state },
    h("th.who", { scope: "row" }, h("div",
      h("div", h("b", name(job.id)), h("span.note", job.state !== "ready" && h("em", job.state === "running" && status.down ? "Paused" : words(job.state)), name(described(job)))),
      awaited && button(job.state === "blocked" ? "Unblock" : "Release", release, { look: "small", about: job.id }))),
    h("td.timeline", track(clock, clock.gaps.map((gap) => stretch(clock, "gap", ...gap)), start, end, due,
      now >= clock.from && mark(clock, "present", now), mark(clock, "promise", promise), mark(clock, "due", due))),
    date(startOf(job), "extra"), date(job.worst_completion, "extra"),
    h("td.date", { class: broken ? "bad" : "" }, time(job.promise, status.at), broken && h("span.note", "at risk")), date(job.due),
    h("td.lateness", { title: range }, track(lateness, mark(lateness, "zero", 0), job.best_lateness, job.worst_lateness, 0, mark(lateness, "promise", job.promised_lateness))),
    h("td.worst", { class: job.worst_lateness > 0 ? "bad" : "" }, signed(job.worst_lateness, status)));
}
