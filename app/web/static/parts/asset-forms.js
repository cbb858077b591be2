// Adding, changing and deleting an asset.

import { call, get, query, segment } from "../api.js";
import {
  amount,
  button,
  choice,
  field,
  form,
  removal,
  suggestions,
  unlessMistyped,
} from "../forms.js";
import { h } from "../view.js";

const textOf = (pairs) =>
  Object.entries(pairs)
    .map(([name, value]) => `${name} = ${value}`)
    .join("; ");

function pairsOf(text, label) {
  const entries = (text ?? "").split(";").filter((entry) => entry.trim());
  return entries.map((entry) => {
    const at = entry.indexOf("=");
    if (at < 1) throw new Error(`${label}: write each as name = value, with ; between.`);
    return [entry.slice(0, at).trim(), entry.slice(at + 1).trim()];
  });
}

export const dutyField = (covariates) =>
  field("Conditions", "duty", { value: textOf(covariates), placeholder: "load = 0.8; make = A" });

export function dutyOf(text) {
  const level = (value) => (value !== "" && Number.isFinite(Number(value)) ? Number(value) : value);
  return Object.fromEntries(
    pairsOf(text, "Conditions").map(([name, value]) => [name, level(value)]),
  );
}

/** Registers it, once the person has confirmed an id that looks like another. */
export async function addAsset(values, show, done) {
  const alike = (await get(`/assets${query({ like: values.id })}`)).map(({ id }) => id);
  await unlessMistyped(values.id, alike, show, () => call("POST", "/assets", values).then(done));
}

export function assetForm(populations, fixed, done) {
  if (!populations.length) return h("p", h("a", { href: "#/start" }, "Name a kind of part first."));
  const kinds = populations.map(({ id, unit }) => [id, `${id}, in ${unit}`]);
  const fields = [
    field("Its id", "id", { required: true, placeholder: "pump-7" }),
    choice("Kind of part", "population", kinds),
    amount("The part's age", "age", { min: 0, required: true }),
    !fixed.machine && amount("Usage a day", "usage_per_day", { min: 0 }),
    button("Add asset", "add"),
  ];
  return form(fields, (values, { show }) => addAsset({ ...values, ...fixed }, show, done));
}

export function assetSettings(own, unit, { populations, machines }, reload) {
  const root = `/assets/${segment(own.id)}`;
  const before = {
    population: own.population,
    machine: own.machine,
    usage_per_day: own.usage_per_day,
    age: own.registered_age,
    labels: textOf(own.labels) || null,
    duty: textOf(own.covariates) || null,
  };
  const fields = [
    choice(
      "Kind of part",
      "population",
      populations.map(({ id }) => [id]),
      { value: own.population },
    ),
    field("Machine", "machine", { value: own.machine, list: "machines" }),
    suggestions(
      "machines",
      machines.map(({ id }) => id),
    ),
    amount(`Usage a day, ${unit}`, "usage_per_day", { min: 0, value: own.usage_per_day }),
    amount(`Age when registered, ${unit}`, "age", { min: 0, required: true, value: before.age }),
    field("Labels", "labels", { value: before.labels, placeholder: "line = 2" }),
    dutyField(own.covariates),
    button("Save asset", "save"),
  ];
  // Only what was changed is sent, so that a label with a semicolon in it is left alone.
  async function save(values) {
    const changed = Object.keys(before).filter((name) => (values[name] ?? null) !== before[name]);
    const { duty, labels, ...body } = Object.fromEntries(
      changed.map((x) => [x, values[x] ?? null]),
    );
    if (duty !== undefined) body.covariates = dutyOf(duty);
    if (labels !== undefined) body.labels = Object.fromEntries(pairsOf(labels, "Labels"));
    await call("PATCH", root, body);
    reload("The asset is saved.");
  }
  const remove = () => call("DELETE", root).then(() => location.assign("#/fleet"));
  const loss = "Its readings will be lost. The lives of its earlier parts stay on record.";
  return [form(fields, save), removal("Delete the asset", loss, remove)];
}
