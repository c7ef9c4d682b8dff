// A date is RFC 3339 in its machine's zone, or a plain number. It is shown as it came,
// never in the zone of the browser.

export const none = "–";
const days = ["Sun", "Mon", "Tue", "Wed", "Thu", "Fri", "Sat"];
const months = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
const milliseconds = { h: 3600000, m: 60000, s: 1000, ms: 1 };

export const isDated = (date) => typeof date === "string";
export const instant = (date) => (isDated(date) ? Date.parse(date) : date);
const plain = (number) => String(Math.round(number * 100) / 100).replace("-", "−");
const midnight = (date) => new Date(`${date.slice(0, 10)}T00:00:00Z`);

export function day(date) {
  const d = midnight(date);
  return `${days[d.getUTCDay()]} ${d.getUTCDate()} ${months[d.getUTCMonth()]}`;
}

// time says no more of the day than it takes to tell it from now.
export function time(date, now) {
  if (date == null) return none;
  if (!isDated(date)) return plain(date);
  const clock = date.slice(11, 16);
  const daysAway = isDated(now) ? (midnight(date) - midnight(now)) / 86400000 : Infinity;
  if (daysAway === 0) return clock;
  if (daysAway > 0 && daysAway < 7) return `${day(date).slice(0, 3)} ${clock}`;
  return Math.abs(daysAway) < 180 ? `${day(date).slice(4)} ${clock}` : `${day(date).slice(4)} ${date.slice(0, 4)} ${clock}`;
}

// roundedUp is for a time that someone will pass on: cutting its seconds would promise too much.
export function roundedUp(date) {
  if (!isDated(date)) return date == null ? date : Math.ceil(date * 100 - 1e-6) / 100;
  const [, local, offset] = date.match(/^(.*?)(Z|[+-]\d\d:\d\d)$/);
  return new Date(Math.ceil(Date.parse(`${local}Z`) / 60000) * 60000).toISOString().slice(0, 19) + offset;
}

// span reads a duration as Go spells it, in milliseconds.
export const span = (text) =>
  [...text.matchAll(/([\d.]+)(ms|h|m|s)/g)].reduce((sum, [, number, unit]) => sum + number * milliseconds[unit], 0);

export function spell(ms) {
  if (ms < 0) return `−${spell(-ms)}`;
  if (ms > 0 && ms < 59500) return `${Math.max(1, Math.round(ms / 1000))}s`;
  const minutes = Math.round(ms / 60000);
  const [h, m] = [Math.floor(minutes / 60), minutes % 60];
  return h === 0 ? `${m}m` : m === 0 || h > 99 ? `${h}h` : `${h}h ${m}m`;
}

export function length(units, status) {
  if (units == null) return none;
  return isDated(status.at) ? spell(units * span(status.unit)) : plain(units);
}

export const signed = (units, status) => (units > 0 ? "+" : "") + length(units, status);
export const count = (n, noun) => `${n.toLocaleString("en")} ${noun}${n === 1 ? "" : "s"}`;
export const words = (code) => code[0].toUpperCase() + code.slice(1).replaceAll("_", " ");
export const byName = new Intl.Collator("en", { numeric: true }).compare;
export const matches = (search, ...texts) => texts.some((text) => text?.toLowerCase().includes(search.trim().toLowerCase()));
export const described = (job) => [...Object.values(job.attributes ?? {}), job.family].filter(Boolean).join(" · ");
