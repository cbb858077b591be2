// How a file was read, with lists that change that.

import { number } from "../format.js";
import { failure, h, notes, table } from "../view.js";

const SEPARATORS = { ",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars" };
const OUTCOMES = [
  ["failed", "failed"],
  ["not_failed", "changed, not failed"],
  ["end", "still working"],
  ["inspection", "an inspection"],
];
const QUALITIES = [
  ["good", "good"],
  ["bad", "bad"],
];
const SHARED_ROLES = ["ignored", "ignore", "signal", "label", "point", "quality", "covariate"];

/** A list that acts as soon as an option, which is [value, text], is chosen. */
export function picker(label, options, chosen, choose) {
  const known = options.some(([value]) => value === chosen);
  const all = known ? options : [["", chosen ?? "Choose…"], ...options];
  const onChange = ({ target }) => target.value && choose(target.value);
  const entries = all.map(([value, text]) => h("option", { key: value, value }, text));
  return h("select", { "aria-label": label, value: known ? chosen : "", onChange }, entries);
}

/** A heading outlasts a change in the order of the columns, so a place is used only if it must. */
function withRole(columns, how, heading, role) {
  const name = heading.includes(",") || !how.header_row ? `${how.places[heading]}` : heading;
  const stays = (pair) => {
    const [own, ...rest] = pair.split(":");
    return pair && rest.join(":") !== name && (own !== role || SHARED_ROLES.includes(role));
  };
  return [...columns.split(",").filter(stays), `${role}:${name}`].join(",");
}

/** `said` holds the options given so far, and `change(name, value)` gives another. */
export function understanding(how, said, change) {
  const meanings = Object.values(how.columns).includes("quality") ? QUALITIES : OUTCOMES;
  function role([heading, chosen]) {
    const choose = (role) => change("columns", withRole(said.columns ?? "", how, heading, role));
    return picker(`Role of ${heading}`, Object.entries(how.roles), chosen, choose);
  }
  function meaning([word, chosen]) {
    const choose = (meant) =>
      change("words", [said.words, `${word}:${meant}`].filter(Boolean).join(","));
    const list = picker(`Meaning of ${word}`, meanings, chosen, choose);
    return h("label", { key: word }, `“${word}” means`, list);
  }
  const columns = [
    ["Column", ([heading]) => h("b", heading)],
    ["Holds", ([heading]) => h("small", (how.examples[heading] ?? []).join(" · "))],
    ["Is read as", role, "wide"],
  ];
  const parts = [...how.parts.map((name) => [name, name]), ["*", "All, as one kind of part"]];
  const part = picker("Part to import", parts, said.part, (name) => change("part", name));
  return [
    table(columns, Object.entries(how.columns).slice(0, 100), { cards: true, empty: "" }),
    h(
      "div.fields",
      Object.entries(how.words).map(meaning),
      how.parts.length > 1 && h("label", "Part to import", part),
    ),
  ];
}

export function outcome({
  read_as: how,
  preview,
  accepted,
  duplicates,
  rejected = [],
  notes: said,
}) {
  const rows = preview.map(({ signals, labels, covariates, ...row }) => ({
    ...row,
    ...signals,
    ...labels,
    ...covariates,
  }));
  const names = [...new Set(rows.flatMap(Object.keys))].slice(0, 8);
  const decimal = how.decimal && `decimal ${how.decimal}`;
  const manner = [how.format, how.encoding, SEPARATORS[how.separator], decimal].filter(Boolean);
  const shown = (value) => (typeof value === "number" ? number(value, 6) : `${value ?? ""}`);
  const columns = names.map((name) => [name, (row) => shown(row[name])]);
  const faults = rejected
    .slice(0, 5)
    .map(({ row, reason }) => ({ message: `Row ${row}: ${reason}` }));
  const repeated = duplicates > 0 && `, ${number(duplicates)} there already`;
  return [
    h("p", h("b", `${number(accepted)} new rows`), repeated, `. Read as ${manner.join(", ")}.`),
    table(columns, rows, { empty: "" }),
    notes([...how.notes, ...said, ...faults]),
  ];
}

export function question(error) {
  const [cause, cure] = error.message.split(/ Add (?=\?)/);
  if (!cure) return failure(error);
  return [
    h("p.question", { role: "alert" }, h("b", cause), " Answer with the lists on this page."),
    h("p", h("small", `With curl, add ${cure}`)),
  ];
}
