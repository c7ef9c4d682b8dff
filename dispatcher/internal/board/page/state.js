// The page's state, and its two ways to the daemon: a live stream in, and requests out.

export const state = {
  // visitor is undefined until the board has answered, and null if it wants a login.
  visitor: undefined,
  route: { view: "floor" },
  // The latest frames. A failed look leaves the last good one in place.
  floor: null, machine: null, alerts: null,
  failures: {},
  // lost is set while the board itself does not answer, and heard is when the daemon last did.
  lost: false, heard: null,
  search: "", page: 0, dialog: null, toast: null, busy: false,
};

let draw, drawing;
export const onChange = (render) => (draw = render);

export function change(changes) {
  Object.assign(state, changes);
  drawing ??= Promise.resolve().then(() => {
    drawing = null;
    draw();
  });
}

export const isStale = () => state.lost || Object.values(state.failures).some((failure) => failure?.code === "unavailable");
export const isOperator = () => state.visitor?.role === "operator";

const silenceLimit = 7000;
const retryPause = 1500;
let source, timer, edition;

// connect opens the stream of the current view. A hidden tab has none, since a browser
// allows only six connections to a site.
export async function connect() {
  source?.close();
  clearTimeout(timer);
  const attempt = (source = { close() {} });
  if (document.hidden) return;
  try {
    const visitor = await request("visitor", { signal: AbortSignal.timeout(silenceLimit) });
    if (source !== attempt) return;
    change({ visitor });
    listen();
  } catch (failure) {
    if (source === attempt && failure.status !== 401) lose();
  }
}

function listen() {
  const { view, machine } = state.route;
  const query = { machine: `?${new URLSearchParams({ machine })}`, alerts: "?alerts" }[view] ?? "";
  source = new EventSource(`api/live${query}`);
  source.onerror = lose;
  expectNews();
  source.addEventListener("beat", ({ data }) => {
    if ((edition ??= data) !== data) location.reload();
    if (isStale()) change(); // the banner tells the age of the picture
    else state.heard = new Date();
    expectNews();
  });
  for (const topic of ["floor", "machine", "alerts"]) {
    source.addEventListener(topic, ({ data }) => {
      const frame = JSON.parse(data);
      change({ lost: false, failures: { ...state.failures, [topic]: frame.error } });
      if (!frame.error) change({ [topic]: frame, heard: new Date() });
      expectNews();
    });
  }
}

function expectNews() {
  clearTimeout(timer);
  timer = setTimeout(lose, silenceLimit);
}

function lose() {
  source.close();
  clearTimeout(timer);
  timer = setTimeout(connect, retryPause);
  change({ lost: true });
}

// request throws an Error with the reply's status, or with none if no reply came.
export async function request(path, options) {
  let response, body;
  try {
    response = await fetch(`api/${path}`, options);
    body = await response.json();
  } catch {
    throw new Error("No answer came, so this may or may not have taken effect. Check before you try again.");
  }
  if (response.ok) return body;
  if (response.status === 401) change({ visitor: null, floor: null, machine: null, alerts: null, dialog: null, lost: false, busy: false });
  throw Object.assign(new Error(body.error.message), { status: response.status });
}

export const post = (path, form) => request(path, { method: "POST", body: JSON.stringify(form), signal: AbortSignal.timeout(30000) });
export const newID = () => `board-${crypto.getRandomValues(new Uint32Array(4)).join("-")}`;

// Buttons stay off for a moment after an action, so that a double tap does not hit
// the one that takes its place.
const settling = 500;

// act sends an order and tells how it went: in the open dialog if it failed there.
export async function act(action, order, done) {
  change({ busy: true });
  try {
    const answer = await post(`do/${action}`, { id: newID(), ...order });
    if (done) {
      change({ dialog: null });
      tell("good", done);
    }
    return answer;
  } catch (failure) {
    if (state.dialog) state.dialog.error = failure.message;
    else tell("bad", failure.message);
  } finally {
    if (done) await new Promise((resolve) => setTimeout(resolve, settling));
    change({ busy: false });
  }
}

// A failure stays until it is dismissed.
export function tell(tone, text) {
  const toast = { tone, text };
  change({ toast });
  if (tone === "good") setTimeout(() => state.toast === toast && change({ toast: null }), 4000);
}
