// An expert's parameters: their curves, or why they cannot work; and saving them as the prior.

import { call, runJob } from "../api.js";
import { chart, line } from "../charts.js";
import { number, words } from "../format.js";
import { amount, button, choice, form } from "../forms.js";
import { component, h, notes, shallowRef } from "../view.js";

function curvesOf({ points, derived, notes: said }, unit) {
  const age = (row) => row.age;
  const draw = (name) =>
    chart([line(words(name), points, age, (row) => row[name])], {
      x: `Age, ${unit}`,
      y: words(name),
    });
  return [
    h("p", `The mean life would be ${number(derived.mean)} ${unit}.`),
    notes(said),
    h("div.grid", draw("survival"), draw("hazard")),
  ];
}

const Guess = component(["root", "unit", "families", "life", "reload"], (props) => {
  const { root, unit, families, life, reload } = props;
  const chosen = shallowRef(life?.family ?? families[0].name);
  const onChange = ({ target }) => {
    chosen.value = target.value;
  };

  function parameter({ name, description }) {
    const fitted = life?.family === chosen.value ? life.parameters[name] : null;
    const value = fitted && Number(fitted.toPrecision(3));
    return amount(words(name), name, { required: true, value, title: description });
  }

  async function act({ family, strength, ...parameters }, { pressed, progress, show }) {
    if (pressed !== "save") {
      return show(curvesOf(await call("POST", "/life-curves", { family, parameters }), unit));
    }
    await runJob(`${root}/life-model/fit`, { family, prior: { parameters, strength } }, progress);
    await reload();
  }

  return () => {
    const family = families.find(({ name }) => name === chosen.value);
    const offered = families.map(({ name, title }) => [name, title]);
    const fields = [
      choice("Family", "family", offered, { value: family.name, onChange }),
      h("div.contents", { key: family.name }, family.parameters.map(parameter)),
      amount("Worth, in failures", "strength", { value: 5, min: 0 }),
      button("Show curves"),
      button("Save as the prior", "save"),
    ];
    return [h("p.soft", family.description), form(fields, act)];
  };
});

export const guess = (properties) => h(Guess, properties);
