// An expert's parameters: their curves, or why they cannot work; and saving them as the prior.

import { call, runJob } from "../api.js";
import { chart, line, releaseCharts } from "../charts.js";
import { amount, button, card, choice, fill, form, h, notes, number, progressIn, words } from "../view.js";

const PARAMETERS = {
  weibull: ["shape", "scale"],
  cmbl: ["wearout_mean", "wearout_sd", "burn_in_fraction", "burn_in_duration", "random_fraction"],
  cflc: ["wearout_mean", "wearout_sd", "random_rate", "defect_rate", "defect_fraction"],
};

export function guess(root, unit, families, life, reload) {
  const inputs = h("div", { style: "display: contents" });
  const offer = (family) => fill(inputs, PARAMETERS[family].map((name) =>
    amount(words(name), name, { required: true, value: life?.family === family ? life.parameters[name]?.toPrecision(3) * 1 : null })));
  const which = choice("Family", "family", Object.entries(families), { onchange: (event) => offer(event.target.value) });
  offer((which.lastChild.value = life?.family ?? "weibull"));
  const fields = [which, inputs, amount("Worth, in failures", "strength", { value: 5, min: 0 }), button("Show curves"), button("Save as the prior", "save")];

  return card("Try a guess", form(fields, async ({ family, strength, ...parameters }, output, pressed) => {
    releaseCharts(output);
    if (pressed === "save") {
      await runJob(`${root}/life-model/fit`, { family, prior: { parameters, strength } }, progressIn(output));
      return reload();
    }
    const curves = await call("POST", "/life-curves", { family, parameters });
    const draw = (name) => chart([line(words(name), curves.points, (row) => row.age, (row) => row[name])], { x: `Age, ${unit}`, y: words(name) });
    fill(output, h("p", `The mean life would be ${number(curves.derived.mean)} ${unit}.`), notes(curves.notes), h("div.grid", draw("survival"), draw("hazard")));
  }));
}
