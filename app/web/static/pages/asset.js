// One asset: what to do, by when and why. The evidence and the records are folded away.

import { get, page, query, segment } from "../api.js";
import { chance, day, number, percent, span, step } from "../format.js";
import { fold } from "../forms.js";
import { actionLog, doings, holding } from "../parts/asset-actions.js";
import { forecastCharts, signalCharts } from "../parts/asset-charts.js";
import { assetSettings } from "../parts/asset-forms.js";
import { latestReadings, replacements } from "../parts/asset-records.js";
import { dutyCard, modeCard } from "../parts/covariates.js";
import { spare } from "../parts/jobs.js";
import { card, h, labels, later, link, manual, notes, status, tile } from "../view.js";

const says = (forecast, code) => forecast.notes.some((note) => note.code === code);
const isSteady = (forecast) => forecast.basis === "degradation" && says(forecast, "no_trend");

function tiles(forecast) {
  const { health_index: index, rul, failure_risk: risk, residual_life: left } = forecast;
  const { backtest, unit, confidence } = forecast;
  const sure = `${percent(confidence)} sure of ${span(left.lower, left.upper)} ${unit}`;
  const lasts = left.median == null ? "No end in sight" : `${number(left.median)} ${unit}`;
  const margin = `it reaches 1 in ${number(rul.value)} ${unit} (its RUL)`;
  return h(
    "div.tiles",
    tile("It has run", `${number(forecast.age)} ${unit}`, `as of ${day(forecast.as_of)}`),
    tile("Left alone, it would last", lasts, sure),
    tile("Risk of failure", chance(risk.probability), `within ${number(risk.horizon)} ${unit}`),
    tile(
      "Health index",
      [number(index.value, 2), " ", h("small", status(forecast.health_status))],
      rul.value === 0 ? "1 is where its safety margin ends" : margin,
    ),
    backtest?.coverage != null &&
      backtest.components >= 5 &&
      tile("90% bounds held", percent(backtest.coverage), `on ${backtest.components} unseen parts`),
  );
}

async function awaitingReview({ id, population }) {
  const items = await get(`/reviews?population=${segment(population)}`);
  const mine = items.filter((item) => item.asset === id || item.kind === "model");
  const decide = h("p", h("a", { href: "#/review" }, "Decide on the Review page"));
  return mine.length > 0 && card("Awaiting review", notes(mine.slice(0, 3)), decide);
}

function noForecast(history) {
  const start = h("a", { href: "#/start" }, "Give failure records, a limit or a data sheet");
  const cause = history.models.degradation
    ? "There is no forecast until it has sent samples, or its population has a life model. "
    : "There is no forecast until its population has a model. ";
  return h("p.answer", cause, start, " to get one.");
}

function answer({ advice, unit, spare: kept }, held) {
  const lacking = !kept && advice.action === "replace" && advice.due_in === 0;
  const chips = [kept && spare(kept.state, kept.date), held];
  const order = h("a", { href: "#/spares" }, "No spare is on record");
  return [
    h(
      "p.answer",
      h("b", `${step(advice.action, advice.due_in, advice.date, unit)}. `),
      advice.reason,
    ),
    h("div.row", chips, lacking && h("span.chip.warning", order)),
  ];
}

/** The one picture, and all that is folded under "why". */
async function evidence(own, forecast, history, total, reload) {
  const [root, owner] = [`/assets/${segment(own.id)}`, `/populations/${segment(own.population)}`];
  const dated = forecast.basis !== "baseline" && !isSteady(forecast);
  const [whole, model, life] = await Promise.all([
    dated ? get(`${root}/residual-life`) : { fan: [], posterior: {} },
    history.models.degradation && get(`${owner}/degradation-model`),
    forecast.exposure && history.models.life && get(`${owner}/life-model`),
  ]);
  const effects = [life, model, ...Object.values(life?.modes ?? {})].flatMap(
    (x) => x?.effects ?? [],
  );
  const conditions = [...new Set(effects.map((effect) => effect.covariate))];
  // A long history is drawn from the forecasts' samples, which span all of it.
  const samples = total <= history.readings.length ? history.readings : history.forecasts;
  const [signal, others] = signalCharts(samples, history.forecasts, model, whole, forecast);
  const [risk, ...overTime] = dated ? forecastCharts(history.forecasts, whole, forecast) : [];
  const pictures = (forecast.basis === "life" ? [risk, signal] : [signal, risk])
    .flat()
    .filter(Boolean);
  const why = [
    h("p", forecast.rung.message),
    dated && tiles(forecast),
    forecast.notes.length > 0 && card("Notes", notes(forecast.notes)),
    forecast.modes.length > 1 && modeCard(forecast),
    h("div.grid", pictures.slice(1), overTime),
    others.length > 0 && fold(`Other signals (${others.length})`, h("div.grid", others)),
  ];
  return [
    pictures[0],
    section("Why", why),
    forecast.exposure &&
      section("Try another duty", dutyCard(root, own, conditions, forecast, reload)),
  ];
}

const section = (title, ...content) =>
  h("details.section", h("summary", title), h("div.stack", content));

export async function asset({ id, reload }) {
  const root = `/assets/${segment(id)}`;
  const own = await get(root);
  const [{ items: history, total }, actions, populations, machines, stops] = await Promise.all([
    page(`${root}/history?points=80`),
    get(`${root}/actions?limit=20`),
    get("/populations"),
    get("/machines"),
    get("/shutdowns"),
  ]);
  const { unit } = history;
  // An outside prediction can speak with no life model. 409 says that nothing does.
  const unless409 = (error) => (error.status === 409 ? null : Promise.reject(error));
  const modelled = Object.keys(history.models).length > 0;
  const forecast = modelled && (await get(`${root}/rul`).catch(unless409));
  const shown = forecast && (await evidence(own, forecast, history, total, reload));

  const location = machines.find((each) => each.id === own.machine)?.location;
  const shutdowns = stops.filter(
    (stop) =>
      new Date(stop.start) > Date.now() - 86_400_000 &&
      [null, own.machine].includes(stop.machine) &&
      [null, location].includes(stop.location),
  );
  const state = forecast ? forecast.status : "unknown";
  const home = [
    link("populations", own.population),
    own.machine && [" on ", link("machines", own.machine), location && `, ${location}`],
  ];
  const round = query(own.machine ? { machine: own.machine } : { population: own.population });
  const waiting = later(awaitingReview(own), { quiet: true });
  const readings = later(latestReadings(root, unit, reload));
  const enter = h("p", h("a", { href: `#/readings${round}` }, "Enter readings"));
  const advice = h(
    `section.card.advice.${state}`,
    forecast ? answer(forecast, holding(actions)) : noForecast(history),
    doings({ root, unit, shutdowns, reload }),
  );
  return () => [
    h(
      "div.row",
      h("h1", id),
      status(state),
      h("span.soft", home),
      labels(own.labels),
      manual("tutorial#read-the-forecast"),
    ),
    advice,
    waiting,
    shown,
    history.replacements.length > 0 &&
      card("Earlier parts", replacements(root, history.replacements, unit, reload)),
    actions.length > 0 && card("Who did what", actionLog(root, actions, reload)),
    section("Latest readings", h("div.card", readings, enter)),
    section("Settings", h("div.card", assetSettings(own, unit, { populations, machines }, reload))),
  ];
}
