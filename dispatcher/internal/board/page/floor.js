// The floor: every machine at a glance, the troubled first.
import { machineLink, searchBox } from "./controls.js";
import { badge, cached, h, icon, name } from "./dom.js";
import { byName, count, isDated, length, matches, none, time } from "./format.js";
import { isOperator, state } from "./state.js";

export function activity(m) {
  if (m.down) return badge("bad", "down", "Down");
  if (m.running) return badge("busy", "running", "Running");
  if (m.planning) return badge("calm", "replan", "Planning");
  return m.open_jobs > 0 ? badge("calm", "waiting", "Free") : badge("calm", "idle", "Idle");
}

export function guarantee(m) {
  if (m.guarantee === "broken") return badge("bad bare", "broken", "Guarantee broken");
  // With no estimate of a repair there is no worst case, and so nothing to vouch for.
  if (m.down && m.slack == null && m.promised_lateness != null) return badge("warn bare", "waiting", "Guarantee in doubt");
  return badge("good bare", "holds", "Guarantee holds");
}

const isGrave = (m) => m.down || m.guarantee === "broken";
// Within a rank the order is by name, so that a machine keeps its place on the wall.
const rank = (m) => (m.guarantee === "broken" ? 0 : m.down ? 1 : m.firing > 0 ? 2 : m.open_jobs > 0 ? 3 : 4);

export function floorView() {
  const all = state.floor.machines;
  if (all.length === 0) return welcome();
  const shown = all.filter((m) => matches(state.search, m.name, m.running, m.next))
    .sort((a, b) => rank(a) - rank(b) || byName(a.name, b.name));
  const size = all.length <= 6 ? "large" : all.length <= 20 ? "medium" : "small";
  return [
    h("div.heading", headline(all), tallies(all), all.length > 6 && searchBox("Find a machine")),
    h("ul.cards", { class: size }, shown.map((m) => cached("li", m.machine, size + stamp(m), () => card(m, size)))),
    shown.length === 0 && h("p.empty", "No machine matches."),
  ];
}

function headline(machines) {
  const troubled = machines.filter((m) => rank(m) < 3).length;
  if (troubled === 0) return h("h1.good", icon("holds"), "Every promise holds");
  return h("h1", { class: machines.some(isGrave) ? "bad" : "warn" }, icon("warning"),
    `${count(troubled, "machine")} ${troubled === 1 ? "needs" : "need"} attention`);
}

function tallies(machines) {
  const tally = (n, label) => h("li", h("strong", n.toLocaleString("en")), ` ${label}`);
  const those = (test) => machines.filter(test).length;
  return h("ul.tallies",
    tally(those((m) => m.running && !m.down), "running"),
    tally(those((m) => !m.running && !m.down), "free"),
    tally(those((m) => m.down), "down"),
    tally(machines.reduce((sum, m) => sum + m.open_jobs, 0), "open jobs"));
}

// Of the present, a card depends only on the day.
const stamp = (m) => JSON.stringify({ ...m, at: isDated(m.at) && m.at.slice(0, 10) });

function card(m, size) {
  const job = (label, id) => h("div.job", { class: label.toLowerCase() }, h("span.label", label), h("span.value", { class: id?.length > 8 ? "long" : "" }, id ? name(id) : none));
  const tone = isGrave(m) ? "grave" : m.firing > 0 ? "uneasy" : "";
  return h("a.card", { class: tone, href: machineLink(m.machine) },
    h("div.title", h("h2", { class: m.name.length > 12 ? "long" : "" }, name(m.name)), activity(m)),
    h("div.jobs", job(m.down && m.running ? "Paused" : "Now", m.running), job("Next", m.next)),
    (size !== "small" || tone === "uneasy") && remark(m, size),
    h("div.foot", guarantee(m),
      h("span.slack", { class: m.slack < 0 ? "bad" : "" }, h("span.label", "Slack "), h("strong", length(m.slack, m)))));
}

function remark(m, size) {
  if (m.firing === 0) return h("p.remark", h("span", count(m.open_jobs, "open job"), outlook(m)));
  const repair = m.down && (m.down_until == null ? "Down, with no estimate. " : `Down until about ${time(m.down_until, m.at)}. `);
  const [gravest] = m.alerts;
  return h("p.remark.alarm", icon("warning"),
    h("span", size === "small" ? count(m.firing, "alert") : [gravest.kind !== "machine_down" && repair, gravest.explanation]));
}

function outlook(m) {
  if (m.worst_lateness == null) return "";
  return m.worst_lateness > 0 ? `, up to ${length(m.worst_lateness, m)} late at worst` : ", all on time even at worst";
}

const welcome = () =>
  h("section.welcome.panel",
    h("h1", "No orders yet"),
    h("p", "Leeway tells each machine which job to run next, and what it can promise. It begins with your orders: a CSV, Excel or JSON file with a row for each job."),
    h("pre", "id,machine,processing,due\nWO-101,lathe,20m,2027-03-15 14:00\nWO-102,mill,1h30m,2027-03-16 10:00"),
    isOperator() ? h("a.button.primary", { href: "#orders" }, icon("upload"), "Upload orders") : h("p", "An operator can upload them."),
    h("p.note", "From a terminal, ", h("code", "leeway load orders.csv"), " does the same, and ", h("code", "leeway demo --board"), " shows a shop at work."));
