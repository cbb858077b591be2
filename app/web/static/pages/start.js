// From a spreadsheet to a first forecast.

import { call, get, runJob, segment } from "../api.js";
import { amount, button, field, fold, form, suggestions, unlessMistyped } from "../forms.js";
import { addAsset } from "../parts/asset-forms.js";
import { STARTS } from "../parts/starts.js";
import { upload } from "../parts/upload.js";
import { h, manual, shallowRef } from "../view.js";

const rootOf = ({ id }) => `/populations/${segment(id)}`;

function step(title, content, preview) {
  const shown = content || (preview && h("p", preview));
  return h("section.card", { class: { later: !content } }, h("h2", title), shown);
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
    suggestions("known", known),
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
    form(fields, (values, { show }) =>
      unlessMistyped(values.id, known, show, async () => {
        chosen.value = await name(values);
      }),
    ),
  ];
}

function firstModel(start, way, model) {
  function option(text) {
    const onClick = () => {
      way.value = text;
    };
    return h("button", { type: "button", "aria-pressed": way.value === text, onClick }, text);
  }
  return [
    h("div.options", Object.keys(STARTS).map(option)),
    h("div", { key: way.value }, STARTS[way.value](start)),
    model.value,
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
  const add = (values, { show }) =>
    addAsset({ ...values, population: id }, show, () =>
      location.assign(`#/assets/${segment(values.id)}`),
    );
  const list = {
    label: "Machines: id, age, and any labels",
    path: "/assets",
    fixed: { population: id },
    done: () => location.assign("#/fleet"),
  };
  const histories = {
    label: "Histories: component, age, and a column a signal",
    path: `${rootOf(population)}/histories`,
    async done(progress) {
      const path = `${rootOf(population)}/degradation-model`;
      const before = (await get(`${path}/versions`)).find((each) => each.serving)?.fitted_with;
      const { signals, threshold, direction } = before?.threshold == null ? {} : before;
      await runJob(`${path}/fit`, { signals, threshold, direction }, progress);
    },
  };
  const readings = { label: "Readings: asset or tag, time, and values", path: "/readings" };
  return [
    form(fields, add),
    fold("Or import a list of machines", upload(list)),
    fold("Have sensor data of past parts?", upload(histories)),
    fold("Have readings, or a historian's export?", upload(readings)),
  ];
}

export async function start() {
  const [populations, catalogue] = await Promise.all([get("/populations"), get("/catalogue")]);
  const known = populations.map(({ id }) => id);
  const [chosen, model] = [shallowRef(null), shallowRef(null)];
  const way = shallowRef(Object.keys(STARTS)[0]);
  const fitted = (said) => {
    model.value = said;
  };
  return () => {
    const population = chosen.value;
    const named = population && h("p", h("b", population.id), `, counted in ${population.unit}.`);
    const ready = population && (model.value || known.includes(population.id));
    const start = population && { root: rootOf(population), population, catalogue, fitted };
    const ways = `${Object.keys(STARTS).join(". ")}.`;
    return h(
      "div.stack.narrow",
      h("div.row", h("h1", "Your first forecast"), manual("tutorial")),
      step("1. Name the kind of part", named ?? naming(known, chosen)),
      step("2. Say what you know of it", start && firstModel(start, way, model), ways),
      step("3. Add a machine", ready && machines(population)),
    );
  };
}
