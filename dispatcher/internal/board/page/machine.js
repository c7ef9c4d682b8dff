// One machine: what it does, what it may do next, its plan and its recent past.
import { alertView } from "./alerts.js";
import { planView } from "./chart.js";
import { button } from "./controls.js";
import { openDialog } from "./dialogs.js";
import { badge, figure, h, name } from "./dom.js";
import { activity, guarantee } from "./floor.js";
import { count, described, instant, length, none, signed, time, words } from "./format.js";
import { act, state } from "./state.js";

const alertsShown = 3;

export function machineView() {
  const failure = state.failures.machine;
  if (failure && failure.code !== "unavailable") {
    return h("section.welcome.panel", h("h1", "This machine cannot be shown"), h("p", failure.message), h("a.button", { href: "#floor" }, "Back to the floor"));
  }
  if (!state.machine) return null;
  const { status, offer, history } = state.machine;
  const { machine, alerts } = status;
  return [
    h("div.heading",
      h("h1", name(status.name)), activity(status),
      h("div.actions",
        button("Rush order", () => openDialog("rush"), { shape: "plus" }),
        button("Replan", () => openDialog("replan"), { shape: "replan" }),
        button(status.down ? "New estimate" : "Report down", () => openDialog("down"), { key: "down", look: "danger", shape: "down" }))),
    h("div.columns",
      h("section.now.panel", { tabindex: -1, "aria-label": "Now" }, status.down ? down(status) : status.running ? running(status, history) : free(status, offer)),
      standing(status),
      // Alerts come below the buttons, which must not move under a finger.
      alerts.length > 0 && h("section.firing", { "aria-label": "Firing alerts" },
        alerts.slice(0, alertsShown).map((alert) => alertView(alert, status)),
        alerts.length > alertsShown && h("a", { href: "#alerts" }, `${count(alerts.length - alertsShown, "more alert")}`)),
      planView(state.machine),
      h("section.recent.panel", h("h2.label", "Recent events and decisions"),
        h("ol", { tabindex: 0, "aria-label": `Recent events of ${machine}` }, history.map((entry) => entryView(entry, status.at))))),
  ];
}

const jobOf = (status, id) => status.jobs.find((job) => job.id === id) ?? { id };
const about = (status, job) => ({ machine: status.machine, job: job.id, attempt: job.attempt });

function lead(label, title, note, ...buttons) {
  return h("div.lead", h("div.subject", h("h2.label", label), h("p.huge", title), note && h("p.note", note)), h("div.actions", buttons));
}

function dates(job, now) {
  return h("div.figures",
    job.started != null && figure("Started", time(job.started, now)),
    figure("Ends at worst", time(job.worst_completion, now)), figure("Promise", time(job.promise, now)), figure("Due", time(job.due, now)));
}

const attributes = (job) =>
  Object.entries({ ...(job.family && { family: job.family }), ...job.attributes })
    .map(([key, value], i) => [i > 0 && " · ", name(key), ": ", h("b", name(value))]);

function down(status) {
  const estimate = status.down_until == null ? "No estimate" : `Until about ${time(status.down_until, status.at)}`;
  return [
    lead("Down", estimate, status.running ? [name(status.running), " is paused, and goes on when the machine is up."] : "No job starts until it is reported up.",
      button("Report up", () => act("up", { machine: status.machine }, "Reported up."), { look: "primary big", shape: "check" })),
    status.running && dates(jobOf(status, status.running), status.at),
  ];
}

function running(status, history) {
  const job = jobOf(status, status.running);
  const claim = history.find(({ decision }) => decision?.claimed && decision.job === job.id)?.decision;
  const [from, now, to] = [job.started, status.at, job.worst_completion].map(instant);
  const share = Math.min(Math.max((now - from) / (to - from), 0), 1) || 0;
  return [
    lead("Running", name(job.id), attributes(job),
      button("Put back", () => openDialog("abort", about(status, job)), { about: job.id }),
      button("Complete", () => act("complete", about(status, job), `${job.id} is complete.`), { look: "primary big", shape: "check", key: `complete ${job.id}`, about: job.id })),
    to != null && h("div.progress", { "aria-hidden": true }, h("span", { style: `width:${share * 100}%` })),
    dates(job, status.at),
    h("p.reason", claim?.explanation, status.next && [" Likely next: ", h("b", name(status.next)), "."]),
  ];
}

function free(status, offer) {
  if (!offer) return lead("Free", none);
  const start = (job, look) =>
    button("Start", () => act("start", about(status, job), `${job.id} has started.`), { look, shape: "running", key: `start ${job.id}`, about: job.id });
  const pick = offer.action === "run" && jobOf(status, offer.job);
  const others = (offer.menu ?? []).filter((entry) => entry.job !== pick.id);
  const unlisted = offer.menu_size - (offer.menu?.length ?? 0);
  const waiting = offer.reason === "planning" ? "Planning…" : offer.action === "idle" ? "Nothing to run" : offer.job ? ["Wait for ", name(offer.job)] : "Wait";
  return [
    pick ? lead("The pick", name(pick.id), attributes(pick), start(pick, "primary big")) : lead("Free", waiting),
    h("p.reason", h("b", `${words(offer.reason)}. `), offer.explanation),
    pick && dates(pick, status.at),
    others.length > 0 && h("div.menu", h("h3.label", pick ? "Also on the menu" : "On the menu"),
      h("ul", others.map((entry) => {
        const job = jobOf(status, entry.job);
        return h("li", { key: job.id },
          h("div", h("b", name(job.id)), h("span.note", `Due ${time(job.due, status.at)}`, entry.widened && " · ahead of plan", described(job) && [" · ", name(described(job))])),
          start(job));
      })),
      unlisted > 0 && h("p.note", `And ${unlisted.toLocaleString("en")} more, with later dues.`)),
  ];
}

const standing = (status) =>
  h("section.standing.panel", { "aria-label": "The guarantee" },
    h("h2", guarantee(status), status.planning && badge("calm", "replan", "Planning")),
    h("div.figures",
      figure("Slack", length(status.slack, status), status.slack < 0 ? "short of a promise" : status.working_time ? "working time to spare" : "time to spare"),
      figure("Open jobs", status.open_jobs.toLocaleString("en"), `plan ${status.plan}`),
      figure("Worst lateness", signed(status.worst_lateness, status), status.worst_lateness != null && (status.worst_lateness > 0 ? "after the due" : "on time")),
      figure("Promised", signed(status.promised_lateness, status), "lateness at most")));

const eventWords = {
  release: "arrived", start: "started", completion: "completed", add: "added", revise: "revised", block: "blocked",
  abort: "put back", cancel: "cancelled", down: "Reported down", up: "Reported up",
};

function entryView({ at, type, event, decision, alert, loaded, rejected }, now) {
  const row = (kind, title, note) => h("li", h("span.when", time(at, now)), h("span.kind", kind), h("div", h("b", title), note && h("span.note", note)));
  if (event) return row("Event", [event.job && [name(event.job), " "], eventWords[event.kind ?? type]], event.until != null && `Until about ${time(event.until, now)}`);
  if (alert) return row("Alert", words(alert.kind) + (alert.state === "resolved" ? ": resolved" : alert.acknowledged ? ": acknowledged" : ""), alert.explanation);
  if (loaded) return row("Orders", `${loaded.added} added, ${loaded.revised} revised, ${loaded.cancelled} cancelled`);
  if (rejected) return row("Event", "Rejected", rejected.error);
  const verb = decision.action === "run" && !decision.claimed ? "Offer" : words(decision.action);
  return row("Decision", [verb, decision.job && [decision.action === "wait" ? " for " : " ", name(decision.job)]], decision.explanation);
}
