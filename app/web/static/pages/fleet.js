import { get, page, query } from "../api.js";
import { liveList } from "../live.js";
import { due, h, labels, link, number, span, status, table } from "../view.js";

const STATUSES = ["alarm", "warning", "nominal", "unknown"];
// Kept while the tab is open, so that going back finds the list as it was left.
const wanted = { search: "", population: "", status: "", limit: 50 };

function lifeBar(row) {
  if (row.rul == null) return row.status !== "unknown" && h("span.soft", "unbounded");
  const upper = row.rul_upper ?? row.rul * 2;
  const whole = row.age + upper || 1;
  const at = (usage) => `${(100 * usage) / whole}%`;
  return h("div.life",
    h(`div.bar.${row.status}`, { "aria-hidden": "true" },
      h("i.used", { style: `left: 0; width: ${at(row.age)}` }),
      h("i.bounds", { style: `left: ${at(row.age + row.rul_lower)}; right: 0` }),
      h("i.due", { style: `left: ${at(row.age + row.rul)}` })),
    h("span", `${number(row.rul)} ${row.unit} `, row.rul_upper !== row.rul_lower && h("small", `(${span(row.rul_lower, row.rul_upper)})`)));
}

const replacement = (row) => (row.notes.includes("run_to_failure") ? "on failure" : due(row.replace_in, row.replace_date, row.unit));
const COLUMNS = [
  ["Asset", (row) => link("assets", row.asset)],
  ["Status", (row) => status(row.status)],
  ["Until maintenance (RUL), with 90% bounds", lifeBar, "wide"],
  ["Order", (row) => h("time", due(row.order_in, row.order_date, row.unit)), "labelled"],
  ["Replace", (row) => h("time", replacement(row)), "labelled"],
  ["Population and labels", (row) => h("div.row",
    h("span.soft", row.population), labels(row.labels),
    row.stale_signal && h("span.chip.warning", "Stale sensor"), !row.current && h("span.chip", "Updating")), "wide"],
];

export async function fleet() {
  const populations = await get("/populations");
  if (!populations.some(({ id }) => id === wanted.population)) wanted.population = "";

  async function tile(name) {
    const { total } = await page(`/fleet${query({ ...wanted, status: name, offset: 0, limit: 1 })}`);
    const onclick = () => list.change({ status: wanted.status === name ? "" : name });
    return h("button.card", { id: name, "aria-pressed": String(wanted.status === name), onclick }, status(name), h("b", number(total)));
  }

  const draw = (rows, footer, tiles) => [
    h("div.tiles", tiles),
    h("section.card", table(COLUMNS, rows, { cards: true, empty: "No asset matches." }), footer),
  ];
  const list = await liveList("/fleet", wanted, draw, () => Promise.all(STATUSES.map(tile)));

  let typing;
  function search(event) {
    clearTimeout(typing);
    typing = setTimeout(() => list.change({ search: event.target.value }), 200);
  }

  return [
    h("div.row", h("h1", "Fleet"), h("span.row.end",
      h("input", { type: "search", placeholder: "Search ids and labels", "aria-label": "Search", value: wanted.search, oninput: search }),
      h("select", { "aria-label": "Population", onchange: (event) => list.change({ population: event.target.value }) },
        h("option", { value: "" }, "All populations"),
        populations.map(({ id }) => h("option", { value: id, selected: id === wanted.population }, id))),
      list.exportButton())),
    list.node,
  ];
}
