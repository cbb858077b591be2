// The pages that are one plain list.

import { day, number, words } from "../format.js";
import { liveList } from "../live.js";
import { h, link, manual, moment, status, table } from "../view.js";

function plainList(path, wanted, columns, empty) {
  return liveList(path, { limit: 100, ...wanted }, (rows, footer) =>
    h("section.card", table(columns, rows, { cards: true, empty }), footer),
  );
}

export async function work() {
  const when = (row) => (row.overdue ? h("b", "Now") : row.date ? day(row.date) : "Undated");
  const columns = [
    ["When", (row) => h("time", when(row))],
    ["Do", (row) => words(row.action)],
    ["Asset", (row) => link("assets", row.asset)],
    ["Status", (row) => status(row.status)],
    ["Note", (row) => row.note && h("span.soft", row.note), "wide"],
  ];
  const list = await plainList("/work-list", { days: 30 }, columns, "Nothing falls due.");
  return () => [
    h(
      "div.row",
      h("h1", "Work in the next 30 days"),
      manual("how-to/plan-work-and-spares"),
      list.exportButton(),
    ),
    list.view(),
  ];
}

export async function events() {
  const where = (row) =>
    row.asset ? link("assets", row.asset) : row.population && link("populations", row.population);
  const columns = [
    ["When", (row) => moment(row.time)],
    ["Where", where],
    ["What", (row) => row.message, "wide"],
  ];
  const list = await plainList("/events", {}, columns, "Nothing has happened yet.");
  return () => [h("div.row", h("h1", "Events"), manual("how-to/get-alerts")), list.view()];
}

export async function populations() {
  const term = (name) => [words(name), (row) => number(row.policy[name]), "number labelled"];
  const columns = [
    ["Population", (row) => link("populations", row.id)],
    ["Unit", (row) => row.unit, "labelled"],
    ["Rule", (row) => words(row.policy.effective_rule), "labelled"],
    ...["planned_cost", "failure_cost", "lead_time"].map(term),
  ];
  const list = await plainList(
    "/populations",
    {},
    columns,
    "None yet. Import failure records to make one.",
  );
  return () => [h("div.row", h("h1", "Populations"), manual("glossary")), list.view()];
}
