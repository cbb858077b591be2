// A population's records of lives, and its own settings.

import { call, query } from "../api.js";
import { number } from "../format.js";
import { amount, button, choice, field, fold, form, removal } from "../forms.js";
import { component, h, link, shallowRef, table } from "../view.js";

const OUTCOMES = [
  ["true", "Failed"],
  ["false", "Still working"],
];
const SHOWN = 20;

function lifeFields(unit, row = {}) {
  return [
    amount(`Age, ${unit}`, "age", { min: 0, required: true, value: row.age }),
    choice("Outcome", "failed", OUTCOMES, { value: String(row.failed) }),
    field("Failure mode, if known", "mode", { value: row.mode }),
  ];
}

const bodyOf = ({ age, failed, mode = null }) => ({ age, failed: failed === "true", mode });

const Records = component(["root", "unit", "rows", "reload"], ({ root, unit, rows, reload }) => {
  const sought = shallowRef("");
  function mend(row) {
    if (row.asset) return ["On the page of ", link("assets", row.asset)];
    const path = `${root}/lifetimes/${row.id}`;
    const correct = (values) =>
      call("PATCH", path, bodyOf(values)).then(() => reload("The record is corrected."));
    const remove = () => call("DELETE", path).then(() => reload("The record is deleted."));
    return fold(
      "Correct",
      form([lifeFields(unit, row), button("Save correction", "save")], correct),
      removal("Delete the record", "It cannot be brought back.", remove),
    );
  }
  const columns = [
    ["Record", (row) => [row.component ?? row.id, row.count > 1 && ` × ${row.count}`], "wide"],
    [`Age, ${unit}`, (row) => number(row.age), "number labelled"],
    ["Outcome", (row) => (row.failed ? ["Failed", row.mode && `: ${row.mode}`] : "Still working")],
    ["", mend, "wide"],
  ];
  const add = (values) =>
    call("POST", `${root}/lifetimes?again=true`, [bodyOf(values)]).then(() =>
      reload("The record is added."),
    );
  const onInput = ({ target }) => {
    sought.value = target.value.toLowerCase();
  };
  return () => {
    const text = (row) => `${row.component ?? row.id} ${row.age} ${row.mode ?? ""}`.toLowerCase();
    const found = rows.filter((row) => text(row).includes(sought.value)).reverse();
    return [
      rows.length > SHOWN &&
        field("Find a name, an age or a mode", "", { type: "search", onInput }),
      table(columns, found.slice(0, SHOWN), { cards: true, key: (row) => row.id }),
      found.length > SHOWN &&
        h("p.soft", `The last ${SHOWN} of ${number(found.length)} are shown.`),
      form([lifeFields(unit), button("Add record", "add")], add),
    ];
  };
});

export const records = (root, unit, rows, reload) => h(Records, { root, unit, rows, reload });

export function populationSettings(root, own, assets, reload) {
  const refits = [
    ["true", "By itself"],
    ["false", "Only when asked"],
  ];
  const fields = [
    field("Its unit is called", "unit", { required: true, value: own.unit }),
    choice("It is refitted", "auto_refit", refits, { value: String(own.auto_refit) }),
    button("Save population", "save"),
  ];
  async function save({ unit, auto_refit }) {
    await call("PATCH", root, { unit, auto_refit: auto_refit === "true" });
    reload("The population is saved.");
  }
  const remove = () =>
    call("DELETE", root + query({ cascade: assets > 0 })).then(() =>
      location.assign("#/populations"),
    );
  const loss = `Its records, its models and its ${number(assets)} asset(s) with their readings will be lost.`;
  return [
    form(fields, save),
    h("p.soft", "Renaming the unit converts no number."),
    removal("Delete the population", loss, remove),
  ];
}
