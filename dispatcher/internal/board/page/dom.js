// A view is a function from the state to a tree of h() calls. patch() changes only what
// differs, so focus, selection and half-typed text outlast every update. A string
// only ever becomes a text node.

const svgTags = new Set(["svg", "path"]);

// h("div.card.wide", {title, onclick, key, style}, ...children). Children that are
// false, null or empty are left out.
export function h(selector, ...rest) {
  const [tag, ...classes] = selector.split(".");
  const props = rest[0]?.constructor === Object && !rest[0].tag ? { ...rest.shift() } : {};
  if (classes.length) props.class = [...classes, props.class].filter(Boolean).join(" ");
  const children = rest.flat(Infinity).filter((child) => child || child === 0);
  return { tag, props, children: children.map((child) => (child.tag ? child : String(child))) };
}

// cached is an element whose children are built again only when its stamp changes.
export const cached = (tag, key, stamp, build) => ({ tag, props: { key }, stamp, build });

// A child is known by its key, or else by its place among those of its kind.
export function patch(parent, children) {
  const old = new Map([...parent.childNodes].map((node) => [node.identity, node]));
  const counts = new Map();
  const nodes = children.map((child) => {
    const kind = child.tag ? `${child.tag} ${child.props.key ?? child.props.class?.split(" ")[0]}` : "text";
    counts.set(kind, (counts.get(kind) ?? 0) + 1);
    const identity = `${counts.get(kind)} ${kind}`;
    const node = old.get(identity) ?? Object.assign(create(child), { identity });
    old.delete(identity);
    update(node, child);
    return node;
  });
  old.forEach((node) => node.remove());
  // Moving a node would take its focus away, so the others move around it.
  let place = parent.firstChild;
  for (const node of nodes) {
    if (node === place || (node.parentNode && node.contains(document.activeElement))) place = node.nextSibling;
    else parent.insertBefore(node, place);
  }
}

function create({ tag }) {
  if (!tag) return document.createTextNode("");
  return svgTags.has(tag) ? document.createElementNS("http://www.w3.org/2000/svg", tag) : document.createElement(tag);
}

function update(node, wanted) {
  if (!wanted.tag) {
    if (node.data !== wanted) node.data = wanted;
    return;
  }
  if (wanted.stamp && node.stamp === wanted.stamp) return;
  node.stamp = wanted.stamp;
  patch(node, wanted.children ?? [wanted.build()]);
  const before = node.props ?? {};
  for (const name of Object.keys({ ...before, ...wanted.props })) {
    if (before[name] !== wanted.props[name]) set(node, name, wanted.props[name]);
  }
  node.props = wanted.props;
}

function set(node, name, value) {
  if (name === "key") return;
  if (name.startsWith("on") || name === "checked") node[name] = value ?? null;
  else if (name === "value") node.value = value ?? "";
  else if (name === "style") node.style.cssText = value ?? "";
  else if (value === false || value == null) node.removeAttribute(name);
  else node.setAttribute(name, value === true && !name.startsWith("aria-") ? "" : value);
}

const ring = "M12 3a9 9 0 1 0 0 18a9 9 0 0 0 0-18z";
const shapes = {
  running: "M7 4.5v15l12.5-7.5z",
  ready: `${ring}M8 12h8M13 8.5l3.5 3.5-3.5 3.5`,
  waiting: `${ring}M12 7v5l3.5 2`,
  idle: `${ring}M8 12h8`,
  down: "M8.3 3h7.4L21 8.3v7.4L15.7 21H8.3L3 15.7V8.3zM9 9l6 6M15 9l-6 6",
  warning: "M12 3.5L2.5 20h19zM12 10v4.5M12 17.2v.1",
  info: `${ring}M12 11v5.5M12 7.7v.1`,
  holds: "M12 3l8 3v6c0 4.5-3.2 7.7-8 9-4.8-1.3-8-4.5-8-9V6zM8.5 12l2.5 2.5 4.5-5",
  broken: "M12 3l8 3v6c0 4.5-3.2 7.7-8 9-4.8-1.3-8-4.5-8-9V6zM12 8v4.5M12 15.7v.1",
  check: "M4.5 12.5l5 5 10-11",
  plus: "M12 5v14M5 12h14",
  replan: "M20 12a8 8 0 1 1-2.5-5.8M19 2.5v4.5h-4.5",
  upload: "M12 16V4M7 8.5L12 4l5 4.5M4 15v5h16v-5",
  theme: `${ring}M12 3v18M12 8h7M12 12h9M12 16h7`,
};

export const icon = (name) => h("svg.icon", { viewBox: "0 0 24 24", "aria-hidden": true }, h("path", { d: shapes[name] }));

// A badge says its meaning three ways: by colour, by shape and in words.
export const badge = (tone, shape, text) => h("span.badge", { class: tone }, icon(shape), text);

// Users' text is isolated, so that right-to-left marks in it cannot reorder ours.
export const name = (text) => h("bdi", { title: text }, text);

export const figure = (label, value, note) =>
  h("div.figure", h("span.label", label), h("span.value", value), note && h("span.note", note));
