import { h, icon } from "./dom.js";
import { change, isOperator, isStale, state } from "./state.js";

// button is for whatever changes the shop, so a viewer has none. It keeps the focus
// while it is off, which a disabled button would not.
export function button(label, onclick, { look = "", shape, key = label, about } = {}) {
  const off = state.busy || isStale();
  const props = { key, class: look, type: "button", "aria-disabled": off, "aria-label": about && `${label} ${about}` };
  return isOperator() && h("button.button", { ...props, onclick: off ? null : onclick }, shape && icon(shape), label);
}

export const searchBox = (label) =>
  h("input.search", {
    type: "search", placeholder: label, "aria-label": label, value: state.search,
    oninput: (event) => change({ search: event.target.value, page: 0 }),
  });

// field edits form[key]. With choices, which map values to labels, it is a list.
export function field(form, key, label, { hint, choices, tag = "input", edited, ...props } = {}) {
  const oninput = (event) => {
    form[key] = event.target.value;
    edited?.();
    change();
  };
  const options = Object.entries(choices ?? {}).map(([value, text]) => h("option", { value }, text));
  return h("label.field", { key },
    h("span.label", label),
    h(choices ? "select" : tag, { name: key, value: form[key] ?? "", autocomplete: "off", oninput, ...props }, options),
    hint && h("span.note", hint));
}

export const submitting = (submit) => (event) => {
  event.preventDefault();
  if (!state.busy) submit();
};

export const problem = (text) => text && h("p.problem", { role: "alert" }, icon("warning"), h("span", text));
export const machineLink = (token) => `#machine/${encodeURIComponent(token)}`;

export function table(headers, rows) {
  const head = h("thead", h("tr", headers.map((header) => h("th", { scope: "col" }, header))));
  return h("div.scroll", h("table.list", head, h("tbody", rows.map((cells) => h("tr", cells.map((cell) => h("td", cell)))))));
}
