import { liveList } from "../live.js";
import { day, h, link, moment, status, table, words } from "../view.js";

const PAGE = 100;

export async function work() {
  const columns = [
    ["When", (row) => h("time", row.overdue ? h("b", "Now") : row.date ? day(row.date) : "Undated")], ["Do", (row) => words(row.action)],
    ["Asset", (row) => link("assets", row.asset)], ["Status", (row) => status(row.status)], ["Note", (row) => row.note && h("span.soft", row.note), "wide"],
  ];
  const list = await liveList("/work-list", { days: 30, limit: PAGE }, (rows, footer) =>
    h("section.card", table(columns, rows, { cards: true, empty: "Nothing falls due." }), footer));
  return [h("div.row", h("h1", "Work in the next 30 days"), list.exportButton()), list.node];
}

export async function events() {
  const columns = [
    ["When", (row) => moment(row.time)],
    ["Where", (row) => (row.asset ? link("assets", row.asset) : row.population && link("populations", row.population))],
    ["What", (row) => row.message, "wide"],
  ];
  const list = await liveList("/events", { limit: PAGE }, (rows, footer) =>
    h("section.card", table(columns, rows, { cards: true, empty: "Nothing has happened yet." }), footer));
  return [h("h1", "Events"), list.node];
}
