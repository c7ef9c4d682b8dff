import { button, machineLink, searchBox, table } from "./controls.js";
import { badge, h, name } from "./dom.js";
import { count, matches, time, words } from "./format.js";
import { act, state } from "./state.js";

const severities = { critical: ["bad", "down"], warning: ["warn", "warning"], info: ["calm", "info"] };

export function alertsView() {
  if (!state.alerts) return null;
  const { firing, firing_count: total, past } = state.alerts;
  const machines = new Map(state.floor.machines.map((m) => [m.machine, m]));
  const list = (alerts, empty) => {
    const found = alerts.filter((a) => matches(state.search, a.machine, machines.get(a.machine)?.name, a.explanation, ...(a.jobs ?? []).map((j) => j.id)));
    return found.length ? found.map((a) => alertView(a, machines.get(a.machine), true)) : h("p.empty", alerts.length ? "None matches." : empty);
  };
  return [
    h("div.heading", h("h1", "Alerts"), searchBox("Find a machine or job")),
    h("section.firing", h("h2.label", total > firing.length ? `Firing: the gravest ${firing.length} of ${total}` : `Firing: ${total}`),
      list(firing, "Nothing is firing.")),
    h("section.past", h("h2.label", "Past, the newest first"), list(past, "None so far.")),
  ];
}

export function alertView(alert, machine, named) {
  const firing = alert.state === "firing";
  const [tone, shape] = severities[alert.severity];
  const acknowledge = () => act("ack", { machine: alert.machine, alert: alert.id }, "Acknowledged.");
  return h("article.alert", { key: alert.id, class: firing ? `is-${tone}` : "", tabindex: -1 },
    alert.state === "resolved" ? badge("good", "check", "Resolved") : badge(tone, shape, words(alert.severity)),
    h("div.story",
      h("h3", named && [h("a", { href: machineLink(alert.machine) }, name(machine?.name ?? alert.machine)), " · "], words(alert.kind),
        h("span.note", time(alert.at, machine?.at), alert.cause && ` · cause: ${words(alert.cause).toLowerCase()}`)),
      h("p", alert.explanation),
      alert.jobs?.length > 0 && jobsAtRisk(alert, machine?.at)),
    alert.acknowledged ? badge("calm bare", "check", "Acknowledged") : firing && button("Acknowledge", acknowledge, { about: alert.id }));
}

function jobsAtRisk({ jobs, job_count: total }, now) {
  const promise = (job) => (job.old_promise == null ? "" : `${time(job.old_promise, now)} → `) + time(job.promise, now);
  const few = jobs.slice(0, 4).map((job, i) => [i > 0 && ", ", name(job.id)]);
  return h("details",
    h("summary", `${count(total, "job")}: `, few, total > few.length && ", …"),
    table(["Job", "Ends at worst", "Promise", "Due"],
      jobs.map((job) => [name(job.id), time(job.worst_completion, now), promise(job), time(job.due, now)])),
    total > jobs.length && h("p.note", `These are the ${jobs.length} worst hit.`));
}
