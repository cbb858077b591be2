// One kind of part: its models against its records, its policy and its demand for spares.

import { get, page, runJob, segment } from "../api.js";
import { day, number, percent, span, words } from "../format.js";
import { amount, button, choice, fold, form } from "../forms.js";
import { conditionCards, termFields, withTerms } from "../parts/covariates.js";
import { guess } from "../parts/guess.js";
import { comparison, lifeCharts, lifeSummary } from "../parts/life-model.js";
import { policyForm, savings } from "../parts/policy.js";
import { populationSettings, records as recordList } from "../parts/records.js";
import { card, h, later, manual, notes, table } from "../view.js";

const FIGURE = "number labelled";

function backtest(model) {
  if (!model) return h("p.soft", "Import signal histories, then fit a model of the signal.");
  if (!model.backtest) return h("p.soft", "Its parameters were given, so it has no backtest.");
  const { candidates, components, chosen, filled_in: filled } = model.backtest;
  if (!candidates.length) return notes(model.notes);
  const worn = filled ? `, and ${filled} worn parts whose lives were filled in,` : "";
  const seen = `Failures seen: ${number(model.backtest.failures_seen)}. `;
  const columns = [
    ["Candidate", (row) => h(row.name === chosen ? "b" : "span", words(row.name)), "wide"],
    ["Weight", (row) => (row.weight && row.name !== "auto" ? percent(row.weight) : ""), FIGURE],
    ["90% bounds held", (row) => percent(row.overall?.coverage), FIGURE],
    ["Loss", (row) => number(row.overall?.loss), FIGURE],
    ["Within 20%", (row) => percent(row.overall?.alpha_lambda), FIGURE],
    ["Horizon", (row) => number(row.prognostic_horizon), FIGURE],
    ["Failures expected", (row) => number(row.failures_expected), FIGURE],
  ];
  return [
    h(
      "p",
      `Scored on ${components} components${worn} that each model had not seen. `,
      model.backtest.failures_seen != null && seen,
      manual("how-to/forecast-from-a-signal#read-the-backtest"),
    ),
    table(columns, candidates, { cards: true }),
    notes([...model.effects.map(({ meaning }) => ({ message: meaning })), ...model.notes]),
  ];
}

function trackRecord({ since, components, message, unforeseen_failures: unforeseen }) {
  if (!since) return h("p.soft", "Forecasts are kept as they are given, and checked here later.");
  return [
    h("p", message),
    unforeseen > 0 && h("p", `Failures that the signal gave no warning of: ${unforeseen}.`),
    h(
      "p.soft",
      `Parts followed since ${day(since)}: ${components}. `,
      manual("how-to/start-with-little#check-the-track-record"),
    ),
  ];
}

function spares({ periods, lead_time, supply, service_level, notes: said }) {
  const columns = [
    ["Until", (row) => h("time", day(row.end_date)), "wide labelled"],
    ["Planned", (row) => number(row.planned.value, 2), FIGURE],
    ["Failures", (row) => number(row.failures.value, 2), FIGURE],
    ["90% bounds", (row) => span(row.demand.lower, row.demand.upper), FIGURE],
    ["Stock to then", (row) => number(row.stock), FIGURE],
  ];
  const sure = `${percent(service_level)} sure of covering the lead time`;
  const keep = `Keep ${supply.keep} in stock or on order, to cover the work list and be ${sure}. `;
  const shelf = supply.on_hand == null ? "The stock is not set" : `${supply.on_hand} on the shelf`;
  const held = `${shelf}, ${supply.on_order} on order, and ${supply.order_now} to order now. `;
  const stock = h("p", lead_time && keep, held, h("a", { href: "#/spares" }, "Count or order"));
  return [stock, table(columns, periods, { cards: true }), notes(said)];
}

async function serving(path) {
  const versions = await get(`${path}/versions`);
  return versions.some((each) => each.serving) ? get(path) : null;
}

export async function population({ id, reload }) {
  const root = `/populations/${segment(id)}`;
  const [own, life, signal, jobs, catalogue, records, assets] = await Promise.all([
    get(root),
    serving(`${root}/life-model`),
    serving(`${root}/degradation-model`),
    get(`/jobs?population=${segment(id)}&limit=200`),
    get("/catalogue"),
    get(`${root}/lifetimes?limit=10000`),
    page(`/assets?population=${segment(id)}&limit=1`),
  ]);
  const plots = life ? ["curves", "probability-plot", "charts"] : [];
  const [curves, observed, charts] = await Promise.all(
    plots.map((name) => get(`${root}/life-model/${name}`)),
  );
  const families = catalogue.life_families;
  const job = (path, ...fields) =>
    form(fields, (values, { progress }) =>
      runJob(`${root}/${path}`, values, progress).then(reload),
    );

  const offered = [["auto", "Best of all"], ...families.map(({ name, title }) => [name, title])];
  const names = records.flatMap((row) => Object.keys(row.covariates));
  const ways = [
    ["", "All together"],
    ["true", "Each by itself"],
  ];
  const lifeFields = [
    choice("Family", "family", offered),
    records.some((row) => row.mode) &&
      choice("Failure modes", "by_mode", ways, { value: life?.fitted_with?.by_mode ? "true" : "" }),
    termFields(names, life?.fitted_with?.covariates),
    button("Fit life model", "fit"),
  ];
  const fitLife = form(lifeFields, (values, { progress }) => {
    const request = { ...withTerms(values), by_mode: values.by_mode === "true" };
    return runJob(`${root}/life-model/fit`, request, progress).then(reload);
  });
  const threshold = amount("Threshold, if any", "threshold", {
    value: signal?.fitted_with?.threshold,
  });
  const { signals, direction, false_alarms_per_year, covariates, conditions, modes } =
    signal?.fitted_with ?? {};
  const signalFields = [
    threshold,
    termFields(names, covariates),
    button("Fit signal model", "fit"),
  ];
  const fitSignal = form(signalFields, (values, { progress }) => {
    const request = {
      signals,
      direction,
      false_alarms_per_year,
      conditions,
      modes,
      ...withTerms(values),
    };
    return runJob(`${root}/degradation-model/fit`, request, progress).then(reload);
  });
  const replayed = jobs.find((each) => each.state === "done" && each.result?.policies);
  const replay = job("policy-replay", button("Replay policies", "replay"));
  const noLife = h(
    "p.soft",
    "None yet. ",
    h("a", { href: "#/start" }, "Import failure records or give a data sheet"),
    ", or save a guess below as the prior.",
  );
  const demand =
    life || signal
      ? later(get(`${root}/spares?period=90&periods=4`).then(spares))
      : h("p.soft", "This needs a model.");
  const record = later(get(`${root}/track-record`).then(trackRecord));
  return () => [
    h(
      "div.row",
      h("h1", id),
      h("span.soft", `counted in ${own.unit}`),
      manual("how-to/fit-a-life-model"),
    ),
    h(
      "div.grid",
      card("Life model", life ? lifeSummary(life, curves, families) : noLife),
      life && conditionCards(life, charts, own.unit),
      life && lifeCharts(curves, charts.life_against_stress.length ? [] : observed, own.unit),
      card("Family comparison", comparison(life, families), fitLife),
      card("Backtest of the signal model", backtest(signal), fitSignal),
      card("Track record", record),
      card(
        "Policy, and what it saves",
        policyForm(root, own, catalogue.rules),
        savings(replayed?.result),
        replay,
      ),
      card("Spares demand", demand),
    ),
    card("Try a guess", guess({ root, unit: own.unit, families, life, reload })),
    fold(
      `Records (${number(records.length)})`,
      h("div.card", recordList(root, own.unit, records, reload)),
    ),
    fold("Settings", h("div.card", populationSettings(root, own, assets.total, reload))),
  ];
}
