// The pages that are one plain list.

import { call, get, segment } from "../api.js";
import { number, words } from "../format.js";
import { amount, button, field, form, unlessMistyped } from "../forms.js";
import { liveList } from "../live.js";
import { card, h, link, manual, moment, table } from "../view.js";

function plainList(path, wanted, columns, empty) {
  return liveList(path, { limit: 100, ...wanted }, (rows, footer) =>
    h("section.card", table(columns, rows, { cards: true, empty }), footer),
  );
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
  const lead = ({ policy, unit }) =>
    policy.lead_time == null ? "–" : `${number(policy.lead_time)} ${unit}`;
  const columns = [
    ["Population", (row) => link("populations", row.id)],
    ["Unit", (row) => row.unit, "labelled"],
    ["Rule", (row) => words(row.policy.effective_rule), "labelled"],
    ...["planned_cost", "failure_cost"].map(term),
    ["Lead time", lead, "number labelled"],
  ];
  const list = await plainList(
    "/populations",
    {},
    columns,
    "None yet. Import failure records to make one.",
  );
  const fields = [
    field("Kind of part", "id", { required: true, placeholder: "bearing" }),
    field("Usage is counted in", "unit", { required: true, value: "hours", size: 10 }),
    amount("Planned change costs", "planned_cost", { min: 0 }),
    amount("A failure costs", "failure_cost", { min: 0 }),
    button("Add population"),
  ];
  async function add({ id, unit, ...policy }, { show }) {
    const known = (await get("/populations")).map((each) => each.id);
    await unlessMistyped(id, known, show, async () => {
      await call("POST", "/populations", { id, unit, policy });
      location.assign(`#/populations/${segment(id)}`);
    });
  }
  return () => [
    h("div.row", h("h1", "Populations"), manual("glossary")),
    list.view(),
    card("Add a population", form(fields, add)),
  ];
}
