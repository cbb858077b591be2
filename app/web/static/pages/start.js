// From a spreadsheet to a first forecast.

import { call, get, runJob, segment } from "../api.js";
import { number } from "../format.js";
import { amount, button, field, form } from "../forms.js";
import { upload } from "../parts/upload.js";
import { h, link, manual, notes, shallowRef } from "../view.js";

const EXAMPLE = "hours,status\n780,F\n920,F\n1060,F\n1180,F\n1360,F\n900,S\n";
const rootOf = ({ id }) => `/populations/${segment(id)}`;
const more = (summary, content) => h("details", h("summary", summary), content);

function step(title, content) {
  return h("section.card", { class: { later: !content } }, h("h2", title), content);
}

function naming(known, chosen) {
  // A known population keeps its unit, and whatever of its policy was left blank.
  function name({ id, unit, ...policy }) {
    if (!known.includes(id)) return call("POST", "/populations", { id, unit, policy });
    const root = rootOf({ id });
    return Object.keys(policy).length ? call("PATCH", root, { policy }) : get(root);
  }
  const fields = [
    field("Kind of part", "id", { required: true, placeholder: "bearing", list: "known" }),
    h(
      "datalist",
      { id: "known" },
      known.map((value) => h("option", { value })),
    ),
    field("Usage is counted in", "unit", { required: true, value: "hours", size: 10 }),
    amount("Planned change costs", "planned_cost", { min: 0 }),
    amount("A failure costs", "failure_cost", { min: 0 }),
    amount("A spare's lead time", "lead_time", { min: 0 }),
    button("Next"),
  ];
  return [
    h(
      "p.soft",
      "Costs and lead time are optional. ",
      "With them, the advice is the cheapest time to order and replace.",
    ),
    form(fields, async (values) => {
      chosen.value = await name(values);
    }),
  ];
}

function records(population, model) {
  const root = rootOf(population);
  async function done(progress) {
    await runJob(`${root}/life-model/fit`, { family: "auto" }, progress);
    model.value = await get(`${root}/life-model`);
  }
  const fitted = ({ derived, notes: said }) => [
    h(
      "p",
      `Fitted: the mean life is ${number(derived.mean)} ${population.unit}. See the curves in `,
      link("populations", population.id),
      ".",
    ),
    notes(said),
  ];
  return [
    h(
      "p.soft",
      "A CSV or xlsx file with a row for each part: its age, and whether it failed or was still ",
      "working. Include the working ones. A repair log, with a row for each work order, will do ",
      "as well. ",
      manual("how-to/import-records"),
    ),
    upload({ label: "Failure records", path: `${root}/lifetimes`, done, example: EXAMPLE }),
    model.value && fitted(model.value),
  ];
}

function machines(population) {
  const { id, unit } = population;
  const fields = [
    field("Machine", "id", { required: true, placeholder: "pump-7" }),
    amount(`Its part's age, ${unit}`, "age", { min: 0, required: true }),
    amount(`Usage a day, ${unit}`, "usage_per_day", { min: 0 }),
    button("Show its forecast"),
  ];
  async function add(values) {
    await call("POST", "/assets", { ...values, population: id });
    location.assign(`#/assets/${segment(values.id)}`);
  }
  const list = {
    label: "Machines: id, age, and any labels",
    path: "/assets",
    fixed: { population: id },
    done: () => location.assign("#/fleet"),
  };
  const histories = {
    label: "Histories: component, age, and a column a signal",
    path: `${rootOf(population)}/histories`,
    done: (progress) => runJob(`${rootOf(population)}/degradation-model/fit`, {}, progress),
  };
  const readings = { label: "Readings: asset or tag, time, and values", path: "/readings" };
  return [
    form(fields, add),
    more("Or import a list of machines", upload(list)),
    more("Have sensor data of past parts?", upload(histories)),
    more("Have readings, or a historian's export?", upload(readings)),
  ];
}

export async function start() {
  const known = (await get("/populations")).map(({ id }) => id);
  const [chosen, model] = [shallowRef(null), shallowRef(null)];
  return () => {
    const population = chosen.value;
    const named = population && h("p", h("b", population.id), `, counted in ${population.unit}.`);
    const ready = population && (model.value || known.includes(population.id));
    return h(
      "div.stack.narrow",
      h("div.row", h("h1", "From a spreadsheet to a forecast"), manual("tutorial")),
      step("1. Name the kind of part", named ?? naming(known, chosen)),
      step("2. Say how long past ones lasted", population && records(population, model)),
      step("3. Add a machine", ready && machines(population)),
    );
  };
}
