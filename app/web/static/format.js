// Numbers, dates and names as text.

export function number(value, digits = 3) {
  if (value == null) return "–";
  const size = Math.abs(value);
  if (size >= 1e12 || (size > 0 && size < 1e-4)) return value.toExponential(digits - 1);
  const whole = size >= 10 ** digits;
  return value.toLocaleString(
    "en",
    whole ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: digits },
  );
}

export function percent(share) {
  if (share == null) return "–";
  return share.toLocaleString("en", { style: "percent", maximumSignificantDigits: 2 });
}

export function span(lower, upper) {
  return upper == null ? `${number(lower)} or more` : `${number(lower)} to ${number(upper)}`;
}

export const words = (name) => name.charAt(0).toUpperCase() + name.slice(1).replaceAll("_", " ");
export const day = (time) => new Date(time).toLocaleDateString("en-GB", { dateStyle: "medium" });

export function due(dueIn, date, unit) {
  if (dueIn === 0) return "now";
  if (date) return day(date);
  return dueIn == null ? "–" : `in ${number(dueIn)} ${unit}`;
}

export const chance = (risk) => (risk < 0.001 ? "under 0.1%" : percent(risk));

/** The local day, as a date input takes it. */
export const inputDate = (time) => new Date(time).toLocaleDateString("sv");

const STEPS = { inspect: "Inspect it", order: "Order a spare", replace: "Replace it" };

/** An asset's advice in a few words. */
export function step(action, dueIn, date, unit) {
  if (action === "none") return "No work is due";
  if (dueIn == null) return `${STEPS[action]} on the next round`;
  if (dueIn === 0) return `${STEPS[action]} now`;
  return `${STEPS[action]} ${date ? `by ${day(date)}` : `within ${number(dueIn)} ${unit}`}`;
}

const SPEAKS_OF_ROUTES = /\b(GET|POST|PUT|PATCH|DELETE)\b|\s\/(assets|populations|reviews|tags)\b/;
const FIELDS =
  /\b(usage_per_day|(planned|failure|holding|shortage)_cost|lead_time|inspection_interval|risk_threshold|cost_rate|sensor_fault)\b/g;

/** The service's words for someone at a page, who has no use for routes or the names of fields. */
export function plain(message) {
  const [cause, ...rest] = message.replace(/, or PATCH that one/, "").split(/(?<=[.?]) (?=[A-Z])/);
  const kept = [cause, ...rest.filter((sentence) => !SPEAKS_OF_ROUTES.test(sentence))];
  return kept.join(" ").replace(FIELDS, (name) => name.replace("_per_", " a ").replace("_", " "));
}
