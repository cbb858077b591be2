// Building pages. Text only ever becomes text nodes, so no name can be markup.

import { segment } from "./api.js";

const present = (children) => children.flat(Infinity).filter((x) => x != null && x !== false && x !== "");

export function h(spec, properties = {}, ...children) {
  const [tag, ...classes] = spec.split(".");
  const node = document.createElement(tag);
  if (properties?.constructor !== Object) [properties, children] = [{}, [properties, ...children]];
  if (classes.length) node.classList.add(...classes);
  for (const [name, value] of Object.entries(properties)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (value != null && value !== false) node.setAttribute(name, value === true ? "" : value);
  }
  node.append(...present(children));
  return node;
}

export const fill = (node, ...children) => node.replaceChildren(...present(children));

export function number(value, digits = 3) {
  if (value == null) return "–";
  const size = Math.abs(value);
  if (size >= 1e12 || (size > 0 && size < 1e-4)) return value.toExponential(digits - 1);
  return value.toLocaleString("en", size >= 10 ** digits ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: digits });
}

export const percent = (share) => (share == null ? "–" : share.toLocaleString("en", { style: "percent", maximumSignificantDigits: 2 }));
export const span = (lower, upper) => (upper == null ? `${number(lower)} or more` : `${number(lower)} to ${number(upper)}`);
export const words = (name) => name.charAt(0).toUpperCase() + name.slice(1).replaceAll("_", " ");
export const day = (time) => new Date(time).toLocaleDateString("en-GB", { dateStyle: "medium" });
export const moment = (time) => h("time", new Date(time).toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "short" }));

export function due(dueIn, date, unit) {
  if (dueIn === 0) return "now";
  if (date) return day(date);
  return dueIn == null ? "–" : `in ${number(dueIn)} ${unit}`;
}

const STATUS_WORDS = { alarm: "Alarm", warning: "Warning", nominal: "Nominal", unknown: "No forecast" };
export const status = (name) => h(`span.status.${name}`, STATUS_WORDS[name]);
export const link = (kind, id) => h("a", { href: `#/${kind}/${segment(id)}` }, id);
export const labels = (pairs) => Object.entries(pairs).map(([name, value]) => h("span.chip", `${name}: ${value}`));
export const card = (title, ...children) => h("section.card", h("h2", title), children);
export const tile = (label, value, detail) => h("div.card", h("small", label), h("b", value), h("small", detail));
export const notes = (list) => list.length > 0 && h("ul.notes", list.map((note) => h("li", note.message)));
export const failure = (error) => h("p.error", { role: "alert" }, error.message);

// A column is [heading, cell(row), classes]. With `cards`, a phone shows each row as a card.
export function table(columns, rows, { cards = false, empty = "None." } = {}) {
  if (!rows.length) return h("p.soft", empty);
  const cell = (row, [heading, value, classes = ""]) =>
    h("td", { class: classes, "data-label": classes.includes("labelled") && heading }, value(row));
  return h("div.scroll", h(cards ? "table.cards" : "table",
    h("thead", h("tr", columns.map(([heading, , classes]) => h("th", { scope: "col", class: classes }, heading)))),
    h("tbody", rows.map((row) => h("tr", columns.map((column) => cell(row, column)))))));
}

export const field = (label, name, properties = {}) => h("label", label, h("input", { name, ...properties }));
export const amount = (label, name, properties = {}) => field(label, name, { type: "number", step: "any", ...properties });
export const choice = (label, name, options, properties = {}) =>
  h("label", label, h("select", { name, ...properties }, options.map(([value, text]) => h("option", { value }, text ?? value))));
export const button = (text, value) => h(value ? "button" : "button.primary", { value }, text);

// `act(values, output, pressed)` gets what was filled in; an error that it throws is shown.
export function form(fields, act) {
  const output = h("div", { "aria-live": "polite" });
  async function onsubmit(event) {
    event.preventDefault();
    const inputs = [...event.target.elements].filter((input) => input.name && input.value !== "");
    const value = (input) => (input.type === "number" ? input.valueAsNumber : (input.files?.[0] ?? input.value));
    const buttons = event.target.querySelectorAll("button");
    buttons.forEach((each) => (each.disabled = true));
    try {
      output.querySelector(":scope > .error")?.remove();
      await act(Object.fromEntries(inputs.map((input) => [input.name, value(input)])), output, event.submitter?.value);
    } catch (error) {
      fill(output, failure(error));
    }
    buttons.forEach((each) => (each.disabled = false));
  }
  return h("div", h("form.fields", { onsubmit }, fields), output);
}

export const progressIn = (output) => (share, step) => fill(output, h("progress", { value: share || null }), h("small", words(step)));

// A part of a page that arrives later, or says why it cannot.
export function later(promise) {
  const node = h("div", h("p.soft", "Loading…"));
  promise.then((content) => fill(node, content), (error) => fill(node, h("p.soft", error.message)));
  return node;
}
