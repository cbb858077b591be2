// Every asset, most urgent first.

import { get, page, query } from "../api.js";
import { due, number, span } from "../format.js";
import { liveList } from "../live.js";
import { h, labels, link, manual, status, table } from "../view.js";

const STATUSES = ["alarm", "warning", "nominal", "unknown"];
// Kept while the tab is open, so that going back finds the list as it was left.
const wanted = { search: "", population: "", status: "", limit: 50 };

function lifeBar(row) {
  if (row.basis === "baseline") return h("span.soft", "no date: its baseline is watched");
  if (row.basis === "degradation" && row.notes.split(" ").includes("no_trend")) {
    return h("span.soft", "no date: its signal is steady");
  }
  if (row.rul == null) return row.status !== "unknown" && h("span.soft", "unbounded");
  const whole = row.age + (row.rul_upper ?? row.rul * 2) || 1;
  const at = (usage) => `${(100 * usage) / whole}%`;
  const bar = h(
    `div.bar.${row.status}`,
    { "aria-hidden": "true" },
    h("i.used", { style: { left: 0, width: at(row.age) } }),
    h("i.bounds", { style: { left: at(row.age + row.rul_lower), right: 0 } }),
    h("i.due", { style: { left: at(row.age + row.rul) } }),
  );
  const bounds = row.rul_upper !== row.rul_lower && `(${span(row.rul_lower, row.rul_upper)})`;
  return h("div.life", bar, h("span", `${number(row.rul)} ${row.unit} `, h("small", bounds)));
}

function replacement(row) {
  if (row.notes.includes("run_to_failure")) return "on failure";
  return due(row.replace_in, row.replace_date, row.unit);
}

function about(row) {
  const stale = row.stale_signal && h("span.chip.warning", "Stale sensor");
  const updating = !row.current && h("span.chip", "Updating");
  return h("div.row", h("span.soft", row.population), labels(row.labels), stale, updating);
}

const COLUMNS = [
  ["Asset", (row) => link("assets", row.asset)],
  ["Status", (row) => status(row.status)],
  ["Until maintenance (RUL), with 90% bounds", lifeBar, "wide"],
  ["Order", (row) => h("time", due(row.order_in, row.order_date, row.unit)), "labelled"],
  ["Replace", (row) => h("time", replacement(row)), "labelled"],
  ["Population and labels", about, "wide"],
];

async function count(name) {
  const { total } = await page(`/fleet${query({ ...wanted, status: name, offset: 0, limit: 1 })}`);
  return { name, total };
}

export async function fleet() {
  const populations = await get("/populations");
  if (!populations.some(({ id }) => id === wanted.population)) wanted.population = "";

  function tile({ name, total }) {
    const pressed = wanted.status === name;
    const onClick = () => list.change({ status: pressed ? "" : name });
    return h(
      "button.card",
      { "aria-pressed": pressed, onClick },
      status(name),
      h("b", number(total)),
    );
  }

  const draw = (rows, footer, counts) => [
    h("div.tiles", counts.map(tile)),
    h("section.card", table(COLUMNS, rows, { cards: true, empty: "No asset matches." }), footer),
  ];
  const alongside = () => Promise.all(STATUSES.map(count));
  const list = await liveList("/fleet", wanted, draw, { alongside });

  let typing;
  const search = h("input", {
    type: "search",
    placeholder: "Search ids and labels",
    "aria-label": "Search",
    defaultValue: wanted.search,
    onInput: ({ target }) => {
      clearTimeout(typing);
      typing = setTimeout(() => list.change({ search: target.value }), 200);
    },
  });
  const option = ({ id }) =>
    h("option", { value: id, defaultSelected: id === wanted.population }, id);
  const onChange = ({ target }) => list.change({ population: target.value });
  const filter = h(
    "select",
    { "aria-label": "Population", onChange },
    h("option", { value: "" }, "All populations"),
    populations.map(option),
  );
  return () => [
    h(
      "div.row",
      h("h1", "Fleet"),
      manual("tutorial#read-the-forecast"),
      h("span.row.end", search, filter, list.exportButton()),
    ),
    list.view(),
  ];
}
