// From a spreadsheet to a first forecast.

import { call, get, runJob, segment } from "../api.js";
import { amount, button, field, fill, form, h, link, notes, number, progressIn } from "../view.js";
import { upload } from "./upload.js";

const EXAMPLE = "hours,status\n780,F\n920,F\n1060,F\n1180,F\n1360,F\n900,S\n";

export async function start() {
  const known = await get("/populations");
  const isKnown = (id) => known.some((each) => each.id === id);
  const titles = ["1. Name the kind of part", "2. Say how long past ones lasted", "3. Add a machine"];
  const steps = titles.map((title) => h("section.card.later", h("h2", title)));
  function open(index, ...content) {
    steps[index].classList.remove("later");
    fill(steps[index], h("h2", titles[index]), content);
  }

  function machines({ id, unit }) {
    const fields = [field("Machine", "id", { required: true, placeholder: "pump-7" }), amount(`Its part's age, ${unit}`, "age", { min: 0, required: true }), amount(`Usage a day, ${unit}`, "usage_per_day", { min: 0 }), button("Show its forecast")];
    const root = `/populations/${segment(id)}`;
    open(2, form(fields, async (values) => {
      await call("POST", "/assets", { ...values, population: id });
      location.hash = `#/assets/${segment(values.id)}`;
    }), h("details", h("summary", "Or import a list of machines"), upload("Machines: id, age, and any labels", "/assets", { population: id }, () => (location.hash = "#/fleet"))),
    h("details", h("summary", "Have sensor data of past parts?"), upload("Histories: component, age, and a column a signal", `${root}/histories`, {}, (output) => runJob(`${root}/degradation-model/fit`, {}, progressIn(output)))),
    h("details", h("summary", "Have readings, or a historian's export?"), upload("Readings: asset or tag, time, and values", "/readings", {}, () => {})));
  }

  function records(population) {
    const root = `/populations/${segment(population.id)}`;
    const fitted = h("div");
    async function fit(output) {
      await runJob(`${root}/life-model/fit`, { family: "auto" }, progressIn(output));
      const model = await get(`${root}/life-model`);
      fill(fitted, h("p", `Fitted: the mean life is ${number(model.derived.mean)} ${population.unit}. See the curves in `, link("populations", population.id), "."), notes(model.notes));
      machines(population);
    }
    open(0, h("p", h("b", population.id), `, counted in ${population.unit}.`));
    open(1, h("p.soft", "A CSV or xlsx file with a row for each part: its age, and whether it failed or was still working. Include the working ones. A repair log, with a row for each work order, will do as well."),
      upload("Failure records", `${root}/lifetimes`, {}, fit, EXAMPLE), fitted);
    if (isKnown(population.id)) machines(population);
  }

  // A known population keeps its unit, and whatever of its policy was left blank.
  async function name({ id, unit, ...policy }) {
    if (!isKnown(id)) return call("POST", "/populations", { id, unit, policy });
    const root = `/populations/${segment(id)}`;
    return Object.keys(policy).length ? call("PATCH", root, { policy }) : get(root);
  }

  const fields = [
    field("Kind of part", "id", { required: true, placeholder: "bearing", list: "known" }), h("datalist", { id: "known" }, known.map(({ id }) => h("option", { value: id }))),
    field("Usage is counted in", "unit", { required: true, value: "hours", size: 10 }),
    amount("Planned change costs", "planned_cost", { min: 0 }), amount("A failure costs", "failure_cost", { min: 0 }), amount("A spare's lead time", "lead_time", { min: 0 }), button("Next"),
  ];
  open(0, h("p.soft", "Costs and lead time are optional. With them, the advice is the cheapest time to order and replace."),
    form(fields, async (values) => records(await name(values))));
  return h("div.stack.narrow", h("h1", "From a spreadsheet to a forecast"), steps);
}
