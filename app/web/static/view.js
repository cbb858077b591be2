// The building blocks of pages, on Vue's render functions. Text only ever becomes text nodes, so no
// name can be markup.

import { segment } from "./api.js";
import { plain } from "./format.js";

export const { createApp, inject, nextTick, onBeforeUnmount, onMounted, provide, shallowRef } = Vue;

/** Vue's `h`, with classes after dots as in "div.row", and with the properties optional. */
export function h(kind, properties = {}, ...children) {
  if (properties?.constructor !== Object || Vue.isVNode(properties)) {
    return h(kind, {}, properties, ...children);
  }
  if (typeof kind !== "string") return Vue.h(kind, properties, () => children);
  const [tag, ...classes] = kind.split(".");
  const named = classes.length ? Vue.mergeProps({ class: classes }, properties) : properties;
  return Vue.h(tag, named, children);
}

/** A part of a page with a state of its own. `setup(props)` runs once, and returns how to draw. */
export const component = (props, setup) => Vue.defineComponent(setup, { props });

const STATUS_WORDS = {
  alarm: "Alarm",
  warning: "Warning",
  nominal: "Nominal",
  unknown: "No forecast",
};

export const status = (name) => h(`span.status.${name}`, STATUS_WORDS[name]);
export const link = (kind, id) => h("a", { href: `#/${kind}/${segment(id)}` }, id);
export const card = (title, ...children) => h("section.card", h("h2", title), children);
export const failure = (error) => h("p.error", { role: "alert" }, plain(error.message));
export const manual = (page, text = "Help") =>
  h("a.help", { href: `manual/${page}`, target: "_blank" }, text);

export function labels(pairs) {
  return Object.entries(pairs).map(([name, value]) => h("span.chip", `${name}: ${value}`));
}

export function tile(label, value, detail) {
  return h("div.card", h("small", label), h("b", value), h("small", detail));
}

export function moment(time) {
  const style = { dateStyle: "medium", timeStyle: "short" };
  return h("time", new Date(time).toLocaleString("en-GB", style));
}

export function notes(list) {
  const help = (note) => h("a.help", { href: `.${note.help}`, target: "_blank" }, "What to do");
  const item = (note) => h("li", plain(note.message), note.help && [" ", help(note)]);
  return list.length > 0 && h("ul.notes", list.map(item));
}

/**
 * A column is [heading, cell(row), classes]. With `cards`, a phone shows each row as a card.
 * Rows that hold forms need a `key(row)`, so that what was typed stays with its row.
 */
export function table(columns, rows, { cards = false, empty = "None.", key } = {}) {
  if (!rows.length) return h("p.soft", empty);
  const head = ([heading, , classes]) =>
    h("th", { scope: "col", class: classes }, heading || h("span.unseen", "Actions"));
  const cell = (row, [heading, value, classes = ""]) => {
    const label = classes.includes("labelled") ? heading : null;
    return h("td", { class: classes, "data-label": label }, value(row));
  };
  const line = (row) =>
    h(
      "tr",
      { key: key?.(row) },
      columns.map((column) => cell(row, column)),
    );
  const parts = [h("thead", h("tr", columns.map(head))), h("tbody", rows.map(line))];
  return h("div.scroll", { tabindex: cards ? null : 0 }, h(cards ? "table.cards" : "table", parts));
}

const Later = component(["promise", "quiet"], (props) => {
  const content = shallowRef(!props.quiet && h("p.soft", "Loading…"));
  const show = (arrived) => {
    content.value = arrived;
  };
  props.promise.then(show, (error) => props.quiet || show(h("p.soft", plain(error.message))));
  return () => content.value;
});

/** A part of a page that arrives later, or says why it cannot. A `quiet` one says nothing. */
export function later(promise, { quiet = false } = {}) {
  promise.catch(() => {}); // The page may be left before this part is drawn.
  return h(Later, { promise, quiet });
}
