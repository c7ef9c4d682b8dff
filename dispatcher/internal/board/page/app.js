// The frame around the views: the address, the header, the login and the notices.
import { alertsView } from "./alerts.js";
import { field, problem, submitting } from "./controls.js";
import { dialogView } from "./dialogs.js";
import { h, icon, patch } from "./dom.js";
import { floorView } from "./floor.js";
import { day, instant, isDated, spell, time } from "./format.js";
import { machineView } from "./machine.js";
import { ordersView } from "./orders.js";
import { change, connect, isStale, onChange, post, state, tell } from "./state.js";

const views = { floor: floorView, machine: machineView, alerts: alertsView, orders: ordersView };

function navigate() {
  const [view, token] = location.hash.slice(1).split(/\/(.*)/);
  let route = { view: ["alerts", "orders"].includes(view) ? view : "floor" };
  try {
    if (view === "machine" && /[^\s.*>]/.test(decodeURIComponent(token ?? ""))) route = { view, machine: decodeURIComponent(token) };
  } catch {
    // An address that was cut short leads to the floor.
  }
  change({ route, machine: null, alerts: null, failures: { floor: state.failures.floor }, search: "", page: 0, dialog: null });
  connect();
}

function header() {
  const machines = state.floor?.machines ?? [];
  const unheard = machines.reduce((sum, m) => sum + m.unacknowledged, 0);
  const here = state.route.view === "machine" ? "floor" : state.route.view;
  const tab = (view, ...label) => h("a", { href: `#${view}`, "aria-current": here === view && "page" }, label);
  const live = state.floor && !isStale();
  return h("header.top",
    h("a.brand", { href: "#floor" }, h("img", { src: "page/icon.svg", alt: "" }), "Leeway"),
    h("nav", { "aria-label": "Views" },
      tab("floor", "Floor"),
      tab("alerts", "Alerts", unheard > 0 && h("span.count", { title: "Not yet acknowledged" }, unheard)),
      tab("orders", "Orders")),
    h("span.link", { class: live ? "live" : "" }, live ? "Live" : isStale() ? "Not live" : "Connecting"),
    clock(machines),
    h("button.button.quiet", { "aria-label": "Switch between dark and light", onclick: switchTheme }, icon("theme")),
    state.visitor?.name && h("button.button.quiet", { onclick: logOut }, `Log out ${state.visitor.name}`));
}

// The clock is the shop's own, which under the events clock is not the browser's.
function clock(machines) {
  const now = state.machine?.status.at ??
    machines.map((m) => m.at).filter(isDated).reduce((a, b) => (a && instant(a) >= instant(b) ? a : b), null);
  if (now == null) return null;
  return h("span.clock", h("span.note", isDated(now) ? day(now) : "Time"), h("strong", time(now, now)));
}

function switchTheme() {
  localStorage.theme = document.documentElement.classList.toggle("light") ? "light" : "dark";
}

const logOut = () => post("logout", {}).then(connect, (failure) => tell("bad", failure.message));

function outage() {
  const since = state.heard ? ` What you see is ${spell(new Date() - state.heard)} old, and may be wrong by now.` : "";
  return h("div.outage", { role: "alert" }, isStale() && h("p", icon("warning"),
    h("span", h("strong", state.lost ? "Connection lost." : "The dispatcher is not answering."),
      h("span", { "aria-live": "off" }, `${since} Trying again…`))));
}

const toast = () =>
  h("div.toasts", { role: "status" }, state.toast && h("p.toast", { class: state.toast.tone },
    icon(state.toast.tone === "good" ? "check" : "warning"), h("span", state.toast.text),
    state.toast.tone === "bad" && h("button.button", { onclick: () => change({ toast: null }) }, "Dismiss")));

let login = {};

function loginView() {
  const submit = () => post("login", { name: login.name, password: login.password }).then(
    () => {
      login = {};
      connect();
    },
    (failure) => {
      login = { name: login.name, error: failure.message };
      change();
    });
  return h("main.login", { key: "login" }, h("form.panel", { onsubmit: submitting(submit) },
    h("h1.brand", h("img", { src: "page/icon.svg", alt: "" }), "Leeway"),
    field(login, "name", "Name", { required: true, autocomplete: "username", autocapitalize: "none" }),
    field(login, "password", "Password", { required: true, type: "password", autocomplete: "current-password" }),
    problem(login.error),
    h("button.button.primary", "Log in")));
}

const main = () => document.querySelector("main");

function render() {
  const focused = document.activeElement;
  const { view } = state.route;
  const parts = state.visitor === null ? [loginView()] : [
    header(), outage(),
    h("main", { key: "view", class: `${view} ${isStale() ? "stale" : ""}`, tabindex: -1 }, state.floor && views[view]()),
    dialogView(), toast(),
  ];
  const dialog = document.querySelector("dialog");
  if (dialog?.open && !state.dialog) dialog.close();
  patch(document.getElementById("app"), parts);
  if (state.dialog && !dialog.open) dialog.showModal();
  // When the focused control goes, the keyboard goes on from its panel and not from the top.
  if (!focused.isConnected && document.activeElement === document.body) (home?.isConnected ? home : main()).focus({ preventScroll: true });
  if (state.visitor === null && !document.activeElement.form) document.querySelector("input").focus();
  document.title = `${isStale() ? "Not live · " : ""}${document.querySelector("h1")?.textContent ?? "Board"} · Leeway`;
}

let home;
addEventListener("focusin", (event) => (home = event.target.closest("[tabindex='-1']")));
addEventListener("hashchange", () => {
  navigate();
  scrollTo(0, 0);
  main().focus({ preventScroll: true });
});
document.addEventListener("visibilitychange", () => {
  // A tab that was away for long must not pass its old picture off as live.
  if (!document.hidden && new Date() - state.heard > 10000 && state.floor) change({ lost: true });
  connect();
});
document.documentElement.classList.toggle("light", localStorage.theme === "light");
onChange(render);
navigate();
