import { call, get, segment } from "../api.js";
import { live, liveList } from "../live.js";
import { amount, button, card, choice, field, form, h, number, table, words } from "../view.js";

const TARGETS = [["signal", "A signal"], ["meter", "The hour meter"], ["running", "The running flag"], ["age", "The age"], ["ignore", "Nothing: ignore it"]];

export async function tags() {
  const fields = [
    field("Tag or pattern", "tag", { required: true, size: 28 }), field("Asset", "asset"), choice("It is", "target", TARGETS),
    field("Signal's name", "signal"), amount("Scale", "scale", { value: 1 }), button("Add rule"),
  ];
  const editor = form(fields, async ({ signal, ...rule }) => {
    await call("POST", "/tags", rule.target === "signal" ? { ...rule, signal } : rule);
    editor.querySelector("form").reset();
    await renew();
  });
  function map(tag) {
    editor.querySelector("[name=tag]").value = tag;
    editor.querySelector("[name=asset]").focus();
  }
  const causes = [
    ["Tag or asset", (row) => h("p", row.tag ?? row.asset), "wide"], ["Why", (row) => h("span", { title: row.reason }, words(row.code), row.tag && row.asset && ` (${row.asset})`)],
    ["Readings", (row) => number(row.count), "number labelled"], ["", (row) => row.code === "unknown_tag" && h("button", { onclick: () => map(row.tag) }, "Map")],
  ];
  const remove = (rule) => form([button("Remove", "remove")], () => call("DELETE", `/tags/${segment(rule.tag)}`).then(renew));
  const columns = [["Tag", (row) => h("p", row.tag), "wide"], ["Asset", (row) => row.asset], ["Is", (row) => row.signal ?? words(row.target)], ["Scale", (row) => number(row.scale), "number labelled"], ["", remove]];
  const setAside = await live(async () => {
    const backlog = await get("/set-aside/summary");
    return card("Set aside", (backlog.full || backlog.dropped > 0) && h("p.error", `The store has been full, and ${number(backlog.dropped)} readings were dropped.`),
      table(causes, backlog.causes, { cards: true, empty: "Every reading has found its asset." }));
  });
  const rules = await liveList("/tags", { limit: 100 }, (rows, footer) => card("Rules", table(columns, rows, { cards: true }), footer));
  const renew = () => Promise.all([setAside.renew(), rules.renew()]);
  return [
    h("h1", "Tags"),
    setAside.node,
    card("Map a tag", h("p.soft", "In a pattern, * is any text, and {n} is text that the asset or signal can repeat. What was set aside is replayed."), editor),
    rules.node,
  ];
}
