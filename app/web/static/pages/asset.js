// One asset: what to do and by when, and the evidence for it.

import { call, get, page, segment } from "../api.js";
import { day, due, number, percent, span } from "../format.js";
import { amount, button, choice, field, form } from "../forms.js";
import { forecastCharts, signalCharts } from "../parts/asset-charts.js";
import { dutyCard, modeCard } from "../parts/covariates.js";
import {
  card,
  h,
  labels,
  later,
  link,
  manual,
  moment,
  notes,
  status,
  table,
  tile,
} from "../view.js";

const BASES = { life: "its age", degradation: "its signal", external: "an outside prediction" };

function action({ replacement, order, unit }) {
  function when({ due_in, date }) {
    if (due_in === 0) return "now";
    return date ? `by ${day(date)}` : `within ${number(due_in)} ${unit}`;
  }
  if (replacement.due_in === 0) return "Replace it now";
  const then = replacement.due_in == null ? "run it to failure" : `replace it ${when(replacement)}`;
  if (order?.due_in != null) return `Order the spare ${when(order)} and ${then}`;
  return then[0].toUpperCase() + then.slice(1);
}

const says = (forecast, code) => forecast.notes.some((note) => note.code === code);
const isSteady = (forecast) => forecast.basis === "degradation" && says(forecast, "no_trend");

function headline(forecast) {
  const { unit, confidence, residual_life: left, basis } = forecast;
  if (basis === "baseline") {
    if (says(forecast, "left_baseline")) {
      return [h("b", "Inspect it"), ": its signal has left its healthy level."];
    }
    const known = !says(forecast, "learning_baseline") && !says(forecast, "no_samples");
    const state = known ? "its signal is at its healthy level" : "its baseline is being learned";
    return [h("b", "No work is due"), `: ${state}.`];
  }
  if (isSteady(forecast)) {
    const act = forecast.status === "nominal" ? "No work is due" : "Inspect it";
    return [h("b", act), ": its signal shows no lasting trend towards the limit."];
  }
  const range = `${span(left.lower, left.upper)} ${unit}`;
  const lasts = `it is ${percent(confidence)} sure to last another ${range}`;
  const reason = `: by ${BASES[basis]}, ${left.upper === 0 ? "no life is left" : lasts}.`;
  return [h("b", action(forecast)), reason];
}

function advice(forecast) {
  const rung = h("p.soft", forecast.rung.message);
  return h(`section.card.advice.${forecast.status}`, headline(forecast), rung);
}

function tiles(forecast) {
  const { health_index: index, rul, failure_risk: risk, replacement, backtest, unit } = forecast;
  const chance = risk.probability < 0.001 ? "under 0.1%" : percent(risk.probability);
  const when =
    replacement.due_in == null ? "on failure" : due(replacement.due_in, replacement.date, unit);
  return h(
    "div.tiles",
    tile(`Age, ${unit}`, number(forecast.age), `as of ${day(forecast.as_of)}`),
    tile(
      "Health index",
      number(index.value, 2),
      `${number(index.lower, 2)} to ${number(index.upper, 2)}; due at 1`,
    ),
    tile(`RUL, ${unit}`, number(rul.value), span(rul.lower, rul.upper)),
    tile("Risk of failure", chance, `within ${number(risk.horizon)} ${unit}`),
    backtest?.coverage != null && backtest.components >= 5
      ? tile(
          "90% bounds held",
          percent(backtest.coverage),
          `on ${backtest.components} unseen parts`,
        )
      : tile("Replace", when, `by the ${replacement.rule.replaceAll("_", " ")} rule`),
  );
}

function components(root, replacements, unit, reload) {
  const path = `${root}/replacements`;
  const undo = (row) => call("DELETE", `${path}/${row.number}`).then(reload);
  const columns = [
    ["Part", (row) => row.number, "labelled"],
    ["Taken out", (row) => moment(row.time)],
    [`Age, ${unit}`, (row) => number(row.age), "number labelled"],
    ["Outcome", (row) => (row.failed ? ["Failed", row.mode && `: ${row.mode}`] : "Still working")],
    ["", (row) => form([button("Undo", "undo")], () => undo(row))],
  ];
  const outcomes = [
    ["", "Choose…"],
    ["true", "had failed"],
    ["false", "still worked"],
  ];
  const fields = [
    choice("The old part", "failed", outcomes, { required: true }),
    field("Failure mode, if known", "mode"),
    amount("Its age, if known", "age", { min: 0 }),
    field("When, if not now", "time", { type: "datetime-local" }),
    button("Record replacement"),
  ];
  async function record({ failed, time, ...rest }, { show }) {
    const body = { failed: failed === "true", time: time && new Date(time).toISOString(), ...rest };
    if (!(await call("POST", path, body)).duplicate) return reload();
    const again = () => call("POST", path, { ...body, again: true }).then(reload);
    show(
      h("p", "This replacement was recorded already, so nothing changed."),
      form([button("It was changed once more", "again")], again),
    );
  }
  const earlier = table(columns, replacements, {
    cards: true,
    empty: "This is the first one on record.",
  });
  return card("Earlier components", earlier, form(fields, record));
}

async function awaitingReview({ id, population }) {
  const items = await get(`/reviews?population=${segment(population)}`);
  const mine = items.filter((item) => item.asset === id || item.kind === "model");
  const decide = h("p", h("a", { href: "#/review" }, "Decide on the Review page"));
  return mine.length > 0 && card("Awaiting review", notes(mine.slice(0, 3)), decide);
}

export async function asset({ id, reload }) {
  const root = `/assets/${segment(id)}`;
  const own = await get(root);
  const owner = `/populations/${segment(own.population)}`;
  const [{ unit }, { items: history, total }] = await Promise.all([
    get(owner),
    page(`${root}/history?points=80`),
  ]);
  const home = h("span.soft", "in ", link("populations", own.population));
  const title = (state) =>
    h(
      "div.row",
      h("h1", id),
      status(state),
      home,
      labels(own.labels),
      manual("tutorial#read-the-forecast"),
    );
  const waiting = later(awaitingReview(own), { quiet: true });
  const earlier = components(root, history.replacements, unit, reload);
  // An outside prediction can speak with no life model. 409 says that nothing does.
  const unless409 = (error) => (error.status === 409 ? null : Promise.reject(error));
  const modelled = Object.keys(history.models).length > 0;
  const forecast = modelled && (await get(`${root}/rul`).catch(unless409));
  if (!forecast) {
    const start = h("a", { href: "#/start" }, "Give failure records, a limit or a data sheet");
    const cure = [start, " to get one."];
    const cause = history.models.degradation
      ? "There is no forecast until it has sent samples, or its population has a life model. "
      : "There is no forecast until its population has a model. ";
    return () => [
      title("unknown"),
      h("section.card.advice.unknown", cause, cure),
      waiting,
      earlier,
    ];
  }
  const dated = forecast.basis !== "baseline" && !isSteady(forecast);
  const [whole, model] = await Promise.all([
    dated ? get(`${root}/residual-life`) : { fan: [], posterior: {} },
    history.models.degradation && get(`${owner}/degradation-model`),
  ]);
  const life = forecast.exposure && history.models.life && (await get(`${owner}/life-model`));
  const effects = [life, model, ...Object.values(life?.modes ?? {})].flatMap(
    (x) => x?.effects ?? [],
  );
  const conditions = [...new Set(effects.map((effect) => effect.covariate))];
  // A long history is drawn from the forecasts' samples, which span all of it.
  const samples = total <= history.readings.length ? history.readings : history.forecasts;
  const [signal, others] = signalCharts(samples, history.forecasts, model, whole, unit);
  return () => [
    title(forecast.status),
    advice(forecast),
    waiting,
    dated && tiles(forecast),
    forecast.notes.length > 0 && card("Notes", notes(forecast.notes)),
    forecast.exposure && dutyCard(root, own, conditions, forecast, reload),
    forecast.modes.length > 1 && modeCard(forecast),
    h("div.grid", signal, dated && forecastCharts(history.forecasts, whole, forecast), earlier),
    others.length > 0 &&
      h("details", h("summary", `Other signals (${others.length})`), h("div.grid", others)),
  ];
}
