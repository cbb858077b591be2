// Conditions and failure modes: their charts, the choices of a fit, and another duty for an asset.
import { call, get, query } from "../api.js";
import { band, bars, chart, dots, line } from "../charts.js";
import { due, number, percent, span } from "../format.js";
import { amount, button, choice, field, form } from "../forms.js";
import { card, h, manual, notes, table } from "../view.js";
import { PAPER_AXIS, paper } from "./life-model.js";

const HELP = "how-to/allow-for-load-and-modes";
const TONES = ["accent", "warning", "alarm", "nominal", "soft"];
const KINDS = [
  ["", "Not used"],
  ["linear", "Linear"],
  ["log", "Power law, as for load"],
  ["arrhenius", "Temperature in °C"],
  ["category", "Category"],
];
const of = (name) => (row) => row[name];

function stressChart({ covariate, curve, lives }, unit) {
  const [value, named] = [of("value"), typeof curve[0].value === "string"];
  const seen = (failed) => lives.filter((row) => row.failed === failed);
  const traces = [
    (named ? dots : line)("Median", curve, value, of("median"), "accent"),
    band("90% of lives", curve, value, of("lower"), of("upper")),
    dots("Failed", seen(true), value, of("age"), "alarm"),
    dots("Still working", seen(false), value, of("age")),
  ];
  const xaxis = named ? { type: "category" } : {};
  const axes = { x: covariate, y: `Life, ${unit}`, xaxis, yaxis: { type: "log" } };
  return card(`Life against ${covariate}`, chart(traces, axes));
}

function groupPlot(title, plots, unit) {
  const height = (row) => paper(1 - row.failure_probability);
  const traces = plots.map((plot, place) => {
    const [name, tone] = [plot.mode ?? plot.level, TONES[place % TONES.length]];
    const model = { ...line(name, plot.line, of("age"), height, tone), showlegend: false };
    return [dots(name, plot.points, of("age"), height, tone), model];
  });
  const axes = { x: `Age, ${unit}`, y: "Failed", xaxis: { type: "log" }, yaxis: PAPER_AXIS };
  return card(title, chart(traces, axes));
}

function pareto(modes) {
  const rows = Object.entries(modes).map(([name, mode]) => ({ name, ...mode }));
  const gain = (ratio) => (ratio == null ? "–" : `+${percent(ratio - 1)}`);
  const figures = (row) => Object.entries(row.parameters).map(([k, x]) => `${k} ${number(x)}`);
  const columns = [
    ["Mode", of("name")],
    ["Failures", (row) => number(row.failures), "number labelled"],
    ["Fit", (row) => figures(row).join(", ")],
    ["Median life without it", (row) => gain(row.median_gain), "number labelled"],
  ];
  const axes = { x: "Mode", y: "Share of failures", yaxis: { tickformat: ".0%" } };
  const drawn = chart([bars("Share", rows, of("name"), of("share"))], {
    ...axes,
    xaxis: { type: "category" },
  });
  return card("Failure modes", drawn, table(columns, rows, { cards: true }));
}

/** The cards of a life model with covariates or modes. */
export function conditionCards(life, { life_against_stress, probability_plots }, unit) {
  const meant = (effects, start) => effects.map((x) => ({ message: start + x.meaning }));
  const meanings = [
    ...meant(life.effects, ""),
    ...Object.entries(life.modes).flatMap(([name, mode]) => meant(mode.effects, `${name}: `)),
  ];
  const groups = [...new Set(probability_plots.map(of("covariate")))].map((name) => {
    const own = probability_plots.filter((plot) => plot.covariate === name);
    return groupPlot(`Probability plot by ${name ?? "mode"}`, own, unit);
  });
  return [
    meanings.length > 0 && card("What the conditions do", notes(meanings), manual(HELP)),
    Object.keys(life.modes).length > 0 && pareto(life.modes),
    life_against_stress.map((each) => stressChart(each, unit)),
    groups,
  ];
}

/** A list of the kinds of term for each name, and a row for one that is only sent as a signal. */
export function termFields(names, chosen) {
  const all = [...new Set([...Object.keys(chosen ?? {}), ...names])];
  const fields = all.map((name) => choice(name, `term:${name}`, KINDS, { value: chosen?.[name] }));
  const another = [field("A signal that is a load", "load"), choice("Its term", "loadKind", KINDS)];
  return h(
    "details",
    { open: chosen != null },
    h("summary", "Covariates"),
    h("div.fields", fields, another),
  );
}

/** A form's values, with those of `termFields` gathered as `covariates`. */
export function withTerms({ load, loadKind, ...values }) {
  const pairs = Object.entries(values);
  const isTerm = ([name]) => name.startsWith("term:");
  const terms = pairs.filter(isTerm).map(([name, kind]) => [name.slice("term:".length), kind]);
  if (load && !loadKind) throw new Error(`Choose a term for ${load}.`);
  if (load) terms.push([load, loadKind]);
  const rest = Object.fromEntries(pairs.filter((pair) => !isTerm(pair)));
  return terms.length ? { ...rest, covariates: Object.fromEntries(terms) } : rest;
}

const level = (text) => (text.trim() !== "" && Number.isFinite(Number(text)) ? Number(text) : text);
const shown = (value) => (typeof value === "number" ? Number(value.toPrecision(3)) : value);

/** `names` are the covariates of the models that serve. */
export function dutyCard(root, own, names, forecast, reload) {
  const { unit, exposure } = forecast;
  const inputs = names.map((name) => {
    const value = shown(exposure.duty[name]);
    return field(name, `duty:${name}`, { value });
  });
  async function act({ horizon, ...values }, { show, pressed }) {
    const pairs = Object.entries(values).map(([name, text]) => [name.slice("duty:".length), text]);
    if (pressed === "save") {
      const given = Object.fromEntries(pairs.map(([name, text]) => [name, level(text)]));
      return call("PATCH", root, { covariates: { ...own.covariates, ...given } }).then(reload);
    }
    const duty = pairs.map((pair) => pair.join(":")).join(",");
    const [now, then] = await Promise.all([
      get(`${root}/rul${query({ horizon })}`),
      get(`${root}/rul${query({ horizon: horizon ?? forecast.failure_risk.horizon, duty })}`),
    ]);
    const columns = [
      ["", (row) => (row === now ? "As it runs now" : h("b", "At this duty"))],
      [
        `Lasts, ${unit}`,
        (row) => span(row.residual_life.lower, row.residual_life.upper),
        "labelled",
      ],
      [
        `Risk within ${number(now.failure_risk.horizon)}`,
        (row) => percent(row.failure_risk.probability),
        "labelled",
      ],
      ["Replace", (row) => due(row.replacement.due_in, row.replacement.date, unit), "labelled"],
    ];
    const fresh = then.notes.filter((note) => !now.notes.some((x) => x.code === note.code));
    show(table(columns, [now, then], { cards: true }), notes(fresh));
  }
  const pace = `It wears ${number(exposure.rate, 2)} times as fast as under typical conditions. `;
  const until = amount(`For the next ${unit}`, "horizon", { min: 0 });
  const buttons = [button("Compare"), button("Save for its whole life", "save")];
  return card(
    "What if it runs differently?",
    h("p", pace, manual(HELP)),
    form([inputs, until, buttons], act),
  );
}

export function modeCard({ modes }) {
  const columns = [
    ["Mode", of("mode")],
    ["Chance that it ends this part", (row) => percent(row.probability), "number"],
    ["Judged by", (row) => (row.seen_by_signal ? "Its signal" : "Its age")],
  ];
  return card("Which mode threatens it", table(columns, modes));
}
