// A list's filters. They live in the address, so that a view can be kept as a link.

import { get, query } from "../api.js";
import { h } from "../view.js";

/** The address's values for these names, or else the defaults. */
export function fromAddress(defaults) {
  const given = new URLSearchParams(location.hash.split("?")[1] ?? "");
  const pairs = Object.entries(defaults).map(([name, value]) => [name, given.get(name) ?? value]);
  return Object.fromEntries(pairs);
}

export function toAddress(changes) {
  const [path, search] = location.hash.split("?");
  const all = { ...Object.fromEntries(new URLSearchParams(search ?? "")), ...changes };
  history.replaceState(null, "", path + query(all));
}

/** An option is [value, text]. A value from the address that is none of them is offered too. */
export function picker(label, name, options, wanted, change) {
  const chosen = String(wanted[name] ?? "");
  const all = options.some(([value]) => String(value) === chosen)
    ? options
    : [...options, [chosen]];
  const option = ([value, text = value]) =>
    h("option", { value, defaultSelected: String(value) === chosen }, text);
  function onChange({ target }) {
    toAddress({ [name]: target.value });
    change({ [name]: target.value });
  }
  return h("select", { "aria-label": label, onChange }, all.map(option));
}

export const PLACES = { location: "", machine: "", population: "" };

/** Returns how to draw the pickers for location, machine and part. Empty ones are left out. */
export async function placePickers() {
  const [locations, machines, populations] = await Promise.all(
    ["/locations", "/machines", "/populations"].map(get),
  );
  const kinds = [
    ["Location", "location", "All locations", locations.map(({ name }) => [name])],
    ["Machine", "machine", "All machines", machines.map(({ id }) => [id])],
    ["Population", "population", "All parts", populations.map(({ id }) => [id])],
  ];
  return (wanted, change) =>
    kinds.map(
      ([label, name, all, options]) =>
        options.length > 0 && picker(label, name, [["", all], ...options], wanted, change),
    );
}

export const GROUPS = [
  ["", "By urgency"],
  ["location", "By location"],
  ["machine", "By machine"],
];

/** Draws each group of rows under its heading. The group with the most urgent row comes first. */
export function grouped(rows, by, draw) {
  if (!rows.length || !["location", "machine"].includes(by)) return draw(rows);
  const groups = new Map();
  for (const row of rows) groups.set(row[by], [...(groups.get(row[by]) ?? []), row]);
  return [...groups].map(([name, own]) =>
    h("div.group", { key: name }, h("h2", name ?? `No ${by}`), draw(own)),
  );
}
