// Readings that were set aside, and the rules that give tags their assets.

import { call, get, segment } from "../api.js";
import { number, words } from "../format.js";
import { amount, button, choice, field, form } from "../forms.js";
import { live, liveList } from "../live.js";
import { card, h, manual, table } from "../view.js";

const TARGETS = [
  ["signal", "A signal"],
  ["meter", "The hour meter"],
  ["running", "The running flag"],
  ["age", "The age"],
  ["ignore", "Nothing: ignore it"],
];
const HINT = "In a pattern, * is any text, and {n} is text that the asset or signal can repeat.";

function startRule(tag) {
  document.querySelector("[name=tag]").value = tag;
  document.querySelector("[name=asset]").focus();
}

function backlog({ full, dropped, causes }) {
  const why = (row) =>
    h("span", { title: row.reason }, words(row.code), row.tag && row.asset && ` (${row.asset})`);
  const map = (row) => h("button", { onClick: () => startRule(row.tag) }, "Map");
  const columns = [
    ["Tag or asset", (row) => h("p", row.tag ?? row.asset), "wide"],
    ["Why", why],
    ["Readings", (row) => number(row.count), "number labelled"],
    ["", (row) => row.code === "unknown_tag" && map(row)],
  ];
  const loss = `The store has been full, and ${number(dropped)} readings were dropped.`;
  return card(
    "Set aside",
    (full || dropped > 0) && h("p.error", loss),
    table(columns, causes, { cards: true, empty: "Every reading has found its asset." }),
  );
}

export async function tags() {
  const renew = () => Promise.all([setAside.renew(), rules.renew()]);
  const fields = [
    field("Tag or pattern", "tag", { required: true, size: 28 }),
    field("Asset", "asset"),
    choice("It is", "target", TARGETS),
    field("Signal's name", "signal"),
    amount("Scale", "scale", { value: 1 }),
    button("Add rule"),
  ];
  async function add({ signal, ...rule }, { element }) {
    await call("POST", "/tags", rule.target === "signal" ? { ...rule, signal } : rule);
    element.reset();
    await renew();
  }
  const remove = (rule) => call("DELETE", `/tags/${segment(rule.tag)}`).then(renew);
  const columns = [
    ["Tag", (row) => h("p", row.tag), "wide"],
    ["Asset", (row) => row.asset],
    ["Is", (row) => row.signal ?? words(row.target)],
    ["Scale", (row) => number(row.scale), "number labelled"],
    ["", (row) => form([button("Remove", "remove")], () => remove(row))],
  ];
  const setAside = await live(() => get("/set-aside/summary"), backlog);
  const rules = await liveList("/tags", { limit: 100 }, (rows, footer) =>
    card("Rules", table(columns, rows, { cards: true, key: (row) => row.tag }), footer),
  );
  return () => [
    h("div.row", h("h1", "Tags"), manual("how-to/connect-a-gateway")),
    setAside.view(),
    card("Map a tag", h("p.soft", HINT, " What was set aside is replayed."), form(fields, add)),
    rules.view(),
  ];
}
