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
