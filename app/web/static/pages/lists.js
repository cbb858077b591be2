import { download, get } from "../api.js";
import { day, h, link, moment, status, table, words } from "../view.js";

export async function work() {
  const columns = [
    ["When", (row) => h("time", row.overdue ? h("b", "Now") : row.date ? day(row.date) : "Undated")], ["Do", (row) => words(row.action)],
    ["Asset", (row) => link("assets", row.asset)], ["Status", (row) => status(row.status)], ["Note", (row) => row.note && h("span.soft", row.note), "wide"],
  ];
  return [
    h("div.row", h("h1", "Work in the next 30 days"), h("button.end", { onclick: () => download("/work-list?format=csv", "work-list.csv") }, "Export CSV")),
    h("section.card", table(columns, await get("/work-list?limit=500"), { cards: true, empty: "Nothing falls due." })),
  ];
}

export async function events() {
  const columns = [
    ["When", (row) => moment(row.time)],
    ["Where", (row) => (row.asset ? link("assets", row.asset) : row.population && link("populations", row.population))],
    ["What", (row) => row.message, "wide"],
  ];
  return [h("h1", "Events"), h("section.card", table(columns, await get("/events?limit=200"), { cards: true, empty: "Nothing has happened yet." }))];
}
