import { download, get, page, query } from "../api.js";
import { due, failure, fill, h, labels, link, number, span, status, table } from "../view.js";

const PAGE = 50;
const REFRESH_MS = 15_000;
const STATUSES = ["alarm", "warning", "nominal", "unknown"];
// Kept while the tab is open, so that going back finds the list as it was left.
const wanted = { search: "", population: "", status: "", offset: 0 };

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
    h("span", `${number(row.rul)} ${row.unit} `, row.rul_upper !== row.rul_lower && h("small", span(row.rul_lower, row.rul_upper))));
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
  const [tiles, list, footer, trouble] = [h("div.tiles"), h("div"), h("div.row"), h("div")];
  const report = (error) => fill(trouble, failure(error));
  let turn = 0;
  let typing;

  async function refresh() {
    const mine = ++turn;
    const { items, total } = await page(`/fleet${query({ ...wanted, limit: PAGE })}`);
    if (mine !== turn) return;
    const move = (text, by, possible) => h("button", { disabled: !possible, onclick: () => change({ offset: wanted.offset + by }) }, text);
    fill(trouble);
    fill(list, table(COLUMNS, items, { cards: true, empty: "No asset matches." }));
    fill(footer,
      h("small", `${items.length ? wanted.offset + 1 : 0}–${wanted.offset + items.length} of ${number(total)}, updated ${new Date().toLocaleTimeString("en-GB")}`),
      (total > PAGE || wanted.offset > 0) && h("span.row.end", move("Previous", -PAGE, wanted.offset > 0), move("Next", PAGE, wanted.offset + PAGE < total)));
    const counts = [];
    for (const each of STATUSES) counts.push((await page(`/fleet${query({ ...wanted, status: each, offset: 0, limit: 1 })}`)).total);
    if (mine !== turn) return;
    fill(tiles, STATUSES.map((each, index) => h("button.card",
      { "aria-pressed": String(wanted.status === each), onclick: () => change({ status: wanted.status === each ? "" : each }) },
      status(each), h("b", number(counts[index])))));
  }

  function change(values) {
    Object.assign(wanted, { offset: 0 }, values);
    refresh().catch(report);
  }

  function search(event) {
    clearTimeout(typing);
    typing = setTimeout(() => change({ search: event.target.value }), 200);
  }

  const [populations] = await Promise.all([get("/populations"), refresh()]);
  const timer = setInterval(() => (list.isConnected ? document.hidden || refresh().catch(report) : clearInterval(timer)), REFRESH_MS);
  const exportAll = () => download(`/fleet${query({ ...wanted, offset: "", format: "csv" })}`, "fleet.csv").catch(report);
  return [
    h("div.row", h("h1", "Fleet"), h("span.row.end",
      h("input", { type: "search", placeholder: "Search ids and labels", "aria-label": "Search", value: wanted.search, oninput: search }),
      h("select", { "aria-label": "Population", onchange: (event) => change({ population: event.target.value }) },
        h("option", { value: "" }, "All populations"),
        populations.map(({ id }) => h("option", { value: id, selected: id === wanted.population }, id))),
      h("button", { onclick: exportAll }, "Export CSV"))),
    tiles,
    h("section.card", trouble, list, footer),
  ];
}
