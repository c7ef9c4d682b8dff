// The actions that ask something first.
import { field, problem, submitting } from "./controls.js";
import { badge, figure, h, name } from "./dom.js";
import { instant, isDated, length, roundedUp, time } from "./format.js";
import { act, change, isStale, newID, state } from "./state.js";

// The id stays until the form is edited, so that sending it twice does no more than once.
export const openDialog = (kind, order) =>
  change({ dialog: { kind, order: { id: newID(), machine: state.machine.status.machine, ...order } } });

const close = () => change({ dialog: null });

export function dialogView() {
  const { dialog } = state;
  const form = dialog && { down, rush, replan, abort }[dialog.kind](dialog, state.machine.status);
  const submit = () => {
    dialog.error = null;
    if (!isStale()) form.submit();
  };
  return h("dialog", { "aria-labelledby": "question", oncancel: close }, form && h("form", { onsubmit: submitting(submit) },
    h("h2", { id: "question" }, form.title), form.body,
    problem(isStale() ? "The board is not live, so nothing can be sent." : dialog.error),
    h("div.actions",
      h("button.button", { type: "button", onclick: close }, "Cancel"),
      h("button.button.primary", { "aria-disabled": state.busy || isStale() }, form.verb))));
}

const editing = (dialog) => () => {
  dialog.order.id = newID();
  dialog.quote = dialog.error = null;
};

function down(dialog, status) {
  const { order } = dialog;
  const edited = editing(dialog);
  const choose = (repair) => () => {
    order.repair = repair;
    edited();
    change();
  };
  return {
    title: [name(status.name), " is down"], verb: "Report down",
    body: [
      field(order, "repair", "How long will it take, from now?", { edited, placeholder: "Not known", hint: "With an estimate, Leeway can tell which promises are at risk. Only a report that it is up ends the breakdown." }),
      h("div.chips", ["15m", "30m", "1h", "2h", "4h"].map((repair) => h("button.button", { type: "button", onclick: choose(repair) }, repair))),
    ],
    submit: () => act("down", order, "Reported down."),
  };
}

const replan = ({ order }, status) => ({
  title: ["Replan ", name(status.name), "?"], verb: "Replan",
  body: h("p", "Leeway plans the unstarted jobs afresh. This can move promises, and an alert will name any that it moves."),
  submit: () => act("replan", order, "Replanned."),
});

const abort = ({ order }) => ({
  title: ["Put ", name(order.job), " back?"], verb: "Put back",
  body: h("p", "This undoes its start. The job is ready again with all its work ahead, and the machine is free."),
  submit: () => act("abort", order, `${order.job} is ready again.`),
});

// A rush order can be added only with the quote for these very figures on the screen.
function rush(dialog, status) {
  const { order, quote } = dialog;
  const edited = editing(dialog);
  const ask = async () => {
    const { id } = order;
    const answer = await act("quote", order);
    if (order.id === id) dialog.quote = answer;
    change();
  };
  return {
    title: ["A rush order for ", name(status.name)], verb: quote ? "Add the order" : state.busy ? "Asking…" : "Get a quote",
    body: [
      h("div.fields",
        field(order, "job", "Job", { edited, required: true }),
        field(order, "processing", "Work", { edited, required: true, placeholder: "45m or 1h30m" }),
        field(order, "due", "Due (optional)", { edited, type: isDated(status.at) ? "datetime-local" : "number", step: isDated(status.at) ? null : "any" }),
        field(order, "family", "Family (optional)", { edited })),
      h("div.quoted", { role: "status" }, quote && quoteView(quote, order, status)),
    ],
    submit: quote ? () => act("add", order, `${order.job} is added.`) : ask,
  };
}

function quoteView(quote, order, status) {
  return h("div.quote",
    verdict(quote, order, status),
    h("div.figures", figure("Can be promised for", time(roundedUp(quote.promise), status.at)), figure("Earliest safe due", time(roundedUp(quote.safe_due), status.at))),
    h("p.note", quote.explanation, " A quote reserves nothing."));
}

function verdict(quote, order, status) {
  if (quote.promise == null) return badge("bad bare", "warning", "Nothing can be promised now");
  if (quote.lateness == null) return null;
  if (quote.lateness > 0) return badge("bad bare", "warning", `${length(quote.lateness, status)} after its due. Adding it may move other promises`);
  // Both are read by the machine's own wall clock.
  const [due, safe] = isDated(quote.safe_due) ? [`${order.due}Z`, `${quote.safe_due.slice(0, 19)}Z`].map(instant) : [Number(order.due), quote.safe_due];
  if (safe != null && due >= safe) return badge("good bare", "holds", "In time, and no promise moves");
  return badge("warn bare", "warning", "In time, but this due may move other promises");
}
