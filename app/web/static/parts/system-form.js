// A system as stages in series, each of which needs some of its assets.

import { amount, button, field, form } from "../forms.js";
import { component, h, shallowRef } from "../view.js";

/** Null if the structure is nested too deeply for the form. */
export function stagesOf(structure) {
  const stage = (node) => {
    if (typeof node === "string") return { names: [node], needed: 1 };
    const names = node.series ?? node.parallel ?? node.of;
    const needed = node.series ? names.length : (node.k ?? 1);
    return names.every((name) => typeof name === "string") ? { names, needed } : null;
  };
  const stages = (structure.series ?? [structure]).map(stage);
  return stages.includes(null) ? null : stages;
}

function structureOf(values, count) {
  const stages = [];
  for (let place = 0; place < count; place++) {
    const lines = (values[`names${place}`] ?? "").split("\n");
    const names = lines.map((name) => name.trim()).filter(Boolean);
    const k = values[`needed${place}`] ?? 1;
    if (names.length && k > names.length) {
      throw new Error(`Stage ${place + 1} needs ${k} assets, but has ${names.length}.`);
    }
    if (names.length) stages.push(names.length === 1 ? names[0] : { k, of: names });
  }
  if (!stages.length) throw new Error("Name at least one asset.");
  return { series: stages };
}

const SystemForm = component(["stages", "save"], ({ stages, save }) => {
  const count = shallowRef(stages?.length ?? 2);
  const more = () => {
    count.value += 1;
  };
  function stage(_, place) {
    const { names = [], needed = 1 } = stages?.[place] ?? {};
    const list = h("textarea", { name: `names${place}`, rows: 3, defaultValue: names.join("\n") });
    return h(
      "fieldset",
      { key: place },
      h("legend", `Stage ${place + 1}`),
      h("label", "Its assets, one on each line", list),
      amount("How many must work", `needed${place}`, { min: 1, step: 1, value: needed }),
    );
  }
  return () =>
    form(
      [
        !stages && field("Its name", "id", { required: true }),
        h("div.contents", Array.from({ length: count.value }, stage)),
        h("button", { type: "button", onClick: more }, "Another stage"),
        button(stages ? "Save system" : "Add system"),
      ],
      (values) => save(values.id, structureOf(values, count.value)),
    );
});

/** `save(id, structure)`. With no `stages` it is a new system, and is asked for its name. */
export const systemForm = (stages, save) => h(SystemForm, { stages, save });
