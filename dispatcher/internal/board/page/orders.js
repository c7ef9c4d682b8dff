// Orders: choose a file, see how it was read, and only then load it.
import { button, field, machineLink, problem, submitting, table } from "./controls.js";
import { badge, h, icon, name } from "./dom.js";
import { count, described, none, span, spell, time } from "./format.js";
import { change, isOperator, request, state } from "./state.js";

const maxBytes = 16 << 20;
const machinesSampled = 20;

// The file's bytes are read once, so what is loaded is what was shown, even if it is saved again meanwhile.
let upload = { settings: {} };

const questions = {
  "date-order": ["Date order", { choices: { "": "As configured, or as the file shows", dmy: "Day first: 31/12 (dmy)", mdy: "Month first: 12/31 (mdy)" } }],
  decimal: ["Decimal mark", { choices: { "": "As configured, or as the file shows", point: "Point: 1.5", comma: "Comma: 1,5" } }],
  sheet: ["Sheet", { placeholder: "Its name" }],
  encoding: ["Encoding", { placeholder: "windows-1250" }],
  "day-hours": ["Hours in a day of work", { placeholder: "8", inputmode: "decimal" }],
  column: ["Columns, one to a line", { tag: "textarea", rows: 2, placeholder: "due=Ship by" }],
};

async function choose(file) {
  if (!file) return;
  const mine = (upload = { name: file.name, settings: {}, asked: new Set() });
  try {
    if (file.size > maxBytes) throw new Error("The board takes files of up to 16 MiB. Send a larger one with leeway load.");
    mine.bytes = await file.arrayBuffer();
    await send(mine, "read");
  } catch (failure) {
    mine.error = failure.message;
    change();
  }
}

async function send(u, step) {
  const settings = JSON.stringify(u.settings);
  Object.assign(u, { error: null, working: step });
  change({ busy: true });
  try {
    const query = new URLSearchParams({ ...u.settings, name: u.name, sync: Boolean(u.sync) });
    const report = await request(`orders/${step}?${query}`, { method: "POST", body: u.bytes });
    if (step === "load") Object.assign(u, { loaded: report, preview: null, bytes: null });
    else if (settings === JSON.stringify(u.settings)) u.preview = report;
  } catch (failure) {
    Object.assign(u, { error: failure.message, preview: null, failed: step });
    for (const key of Object.keys(questions)) if (u.error.includes(`--${key}`)) u.asked.add(key);
  }
  u.working = null;
  change({ busy: false });
}

export function ordersView() {
  if (!isOperator()) return h("section.welcome.panel", h("h1", "Orders"), h("p", "Only an operator can load orders."));
  const u = upload;
  return [
    h("div.heading", h("h1", "Orders")),
    dropZone(u),
    h("p.working", { role: "status" }, u.working && (u.working === "read" ? "Reading…" : "Loading…")),
    u.error && h("section.faults.panel", { role: "alert" },
      h("h2", badge("bad bare", "warning", u.failed === "load" ? "The load did not finish. It is safe to load the file again" : "The file was not read, and nothing was loaded")),
      h("ul.lines", u.error.split("\n").map((line) => h("li", line)))),
    u.bytes && settingsView(u),
    u.preview && previewView(u),
    u.loaded && outcome(u.loaded),
  ];
}

function dropZone(u) {
  const ondrop = (event) => {
    event.preventDefault();
    choose(event.dataTransfer.files[0]);
  };
  const onchange = async ({ target }) => {
    await choose(target.files[0]);
    target.value = ""; // so that the same file, mended, can be chosen again
  };
  return h("label.drop", { ondrop, ondragover: (event) => event.preventDefault() }, icon("upload"),
    h("span", h("b", u.name ? name(u.name) : "Choose an orders file, or drop it here"),
      h("span.note", u.name ? "Choose another file" : "CSV, Excel (.xlsx) or JSON. Nothing is loaded until you confirm.")),
    h("input", { type: "file", onchange }));
}

// The settings that the reader asked for stand in the open, and the others are folded away.
function settingsView(u) {
  const edited = () => (u.preview = null);
  const fields = (asked) => h("div.fields", Object.entries(questions).filter(([key]) => u.asked.has(key) === asked)
    .map(([key, [label, props]]) => field(u.settings, key, [label, " ", h("code", `--${key}`)], { ...props, edited })));
  return h("form.settings.panel", { onsubmit: submitting(() => send(u, "read")) },
    u.asked.size > 0 && [h("h2", "The file leaves this open"), fields(true)],
    h("details", h("summary", "Change how it is read"), fields(false)),
    !u.preview && h("button.button.primary", { "aria-disabled": state.busy }, "Read it again"));
}

function previewView(u) {
  const { notes, machines, unit } = u.preview;
  const rows = machines.reduce((sum, m) => sum + m.rows, 0);
  const known = new Set(state.floor.machines.map((m) => m.machine));
  const title = (m) => [name(m.name), h("span.note", count(m.rows, "order"), !known.has(m.machine) && " · a new machine")];
  return h("section.preview.panel",
    h("h2", badge("good bare", "check", `Read ${count(rows, "order")} for ${count(machines.length, "machine")}`)),
    notes?.length > 0 && h("ul.lines", notes.map((note) => h("li", note))),
    h("div.confirm",
      h("label.check", h("input", { type: "checkbox", checked: Boolean(u.sync), onchange: (event) => (u.sync = event.target.checked) }),
        "On these machines, also cancel the unstarted jobs of earlier files that this one lacks"),
      button(`Load ${count(rows, "order")}`, () => send(u, "load"), { look: "primary big", shape: "check" })),
    machines.slice(0, machinesSampled).map((m) => h("div.sample", h("h3", title(m)), sample(m, unit))),
    machines.slice(machinesSampled).map((m) => h("h3", title(m))));
}

function sample(machine, unit) {
  const work = (value) => (value == null ? none : spell(typeof value === "number" ? value * span(unit) : span(value)));
  const range = (row, column, show) => {
    const [least, expected, most] = [row[`${column}_min`], row[column], row[`${column}_max`]];
    return least == null && most == null ? show(expected) : `${show(least ?? expected)} to ${show(most ?? expected)}`;
  };
  return [
    table(["Job", "Release", "Work", "Setup", "Due", "Other columns"], (machine.sample ?? []).map((row) =>
      [name(row.id), range(row, "release", time), range(row, "processing", work), work(row.setup), range(row, "due", time), name(described(row))])),
    machine.rows > machine.sample?.length && h("p.note", `And ${(machine.rows - machine.sample.length).toLocaleString("en")} more.`),
  ];
}

function outcome({ machines }) {
  const [taken, refused] = [machines.filter((m) => m.loaded), machines.filter((m) => m.error)];
  const counts = ["Added", "Revised", "Unchanged", "Skipped", "Cancelled"];
  return h("section.outcome.panel", { role: "status" },
    h("h2", refused.length ? badge("bad bare", "warning", `${taken.length} of ${count(machines.length, "machine")} loaded`) : badge("good bare", "check", "Loaded")),
    refused.map((m) => problem([name(m.name), `: ${m.error}`])),
    taken.length > 0 && table(["Machine", ...counts], taken.map((m) =>
      [h("a", { href: machineLink(m.machine) }, name(m.name)), ...counts.map((key) => m.loaded[key.toLowerCase()])])),
    taken.filter((m) => m.loaded.skipped > 0).map((m) => h("p.note", name(m.name), ` skipped as finished: ${m.loaded.skipped_jobs.join(", ")}`)),
    h("a.button.primary", { href: "#floor" }, "See the floor"));
}
