import { call, get, page, segment } from "../api.js";
import { band, chart, dots, line } from "../charts.js";
import { amount, button, card, choice, day, due, field, fill, form, h, labels, link, moment, notes, number, percent, span, status, table, tile } from "../view.js";

const BASES = { life: "its age", degradation: "its signal", external: "an outside prediction" };
const age = (row) => row.age;

function advice({ replacement, order, unit, confidence, residual_life: left, basis }) {
  const when = (action) => (action.due_in === 0 ? "now" : action.date ? `by ${day(action.date)}` : `within ${number(action.due_in)} ${unit}`);
  const ordered = order?.due_in != null;
  let act = ordered ? `Order the spare ${when(order)} and run it to failure` : "Run it to failure";
  if (replacement.due_in === 0) act = "Replace it now";
  else if (replacement.due_in != null) act = `${ordered ? `Order the spare ${when(order)} and replace` : "Replace"} it ${when(replacement)}`;
  const sure = left.upper === 0 ? "no life is left" : `it is ${percent(confidence)} sure to last another ${span(left.lower, left.upper)} ${unit}`;
  return [h("b", act), `: by ${BASES[basis]}, ${sure}.`];
}

function tiles({ health_index: index, rul, failure_risk: risk, replacement, backtest, unit, ...forecast }) {
  return h("div.tiles",
    tile(`Age, ${unit}`, number(forecast.age), `as of ${day(forecast.as_of)}`),
    tile("Health index", number(index.value, 2), `${number(index.lower, 2)} to ${number(index.upper, 2)}; due at 1`),
    tile(`RUL, ${unit}`, number(rul.value), span(rul.lower, rul.upper)),
    tile("Risk of failure", risk.probability < 0.001 ? "under 0.1%" : percent(risk.probability), `within ${number(risk.horizon)} ${unit}`),
    backtest?.coverage != null
      ? tile("90% bounds held", percent(backtest.coverage), `on ${backtest.components} unseen parts`)
      : tile("Replace", replacement.due_in == null ? "on failure" : due(replacement.due_in, replacement.date, unit), `by the ${replacement.rule.replaceAll("_", " ")} rule`));
}

function signalCharts(history, allRead, model, whole, x) {
  // A long history is drawn from the forecasts' samples, which span all of it.
  const rows = allRead ? history.readings : history.forecasts;
  const names = [...new Set(rows.flatMap((row) => Object.keys(row.signals)))];
  const own = names.find((name) => name.toLowerCase() === model?.signal?.toLowerCase());
  const measured = (name) => dots("Measured", rows.filter((row) => name in row.signals), age, (row) => row.signals[name]);
  const levels = history.forecasts.filter((row) => row.signal_level != null);
  const other = (name) => card(name, chart([measured(name)], { x, y: name }));
  if (!own && !levels.length) return [names.slice(0, 1).map(other), names.slice(1).map(other)];
  const traces = [
    own ? measured(own) : dots("Fused index", levels, age, (row) => row.signal_level),
    whole.fan.length > 0 && line("Forecast", whole.fan, age, (row) => row.median),
    band("90% bounds", whole.fan, age, (row) => row.lower, (row) => row.upper),
  ];
  const marks = [["y", model.threshold, "Threshold", "alarm"], ["x", whole.posterior.onset_age, "Onset", "warning"]];
  // The fan's far edge runs off the chart, so that it does not flatten the signal.
  const shown = [...traces[0].y, model.threshold ?? traces[0].y[0]];
  const [low, high] = [Math.min(...shown), Math.max(...shown)];
  const yaxis = high > low ? { range: [low - (high - low) * 0.15, high + (high - low) * 0.25] } : {};
  return [card("Signal and forecast", chart(traces, { x, y: own ?? "Fused index", marks, yaxis })), names.filter((name) => name !== own).map(other)];
}

function forecastCharts({ forecasts }, whole, forecast, x) {
  const { unit, replacement } = forecast;
  const moved = (name, title, y, marks, yaxis = { rangemode: "tozero" }) => forecasts.length > 1 && card(title, chart([
    line(y, forecasts, age, (row) => row[name].value),
    band("90% bounds", forecasts, age, (row) => row[name].lower, (row) => row[name].upper),
  ], { x, y, marks, yaxis }));
  const risk = { x: `Further ${unit}`, y: "Chance of having failed", yaxis: { tickformat: ".0%", range: [0, 1.02] }, marks: [["x", replacement.due_in, "Replace", "warning"]] };
  const cost = { x: `Age at replacement, ${unit}`, y: "Cost rate", marks: [["x", replacement.at_age, "Advised", "warning"]] };
  return [
    whole.points.length > 1 && card("Residual life", chart([line("Chance", whole.points, (row) => row.after, (row) => row.cdf)], risk)),
    moved("health_index", "Health index over time", "Health index", [["y", 0.75, "Warning", "warning"], ["y", 1, "Alarm", "alarm"]], { range: [0, Math.max(1.15, forecast.health_index.upper)] }),
    moved("rul", "RUL over time", `RUL, ${unit}`),
    whole.cost_curve.length > 1 && card("Cost of replacing", chart([line("Cost rate", whole.cost_curve, (row) => row.at_age, (row) => row.cost_rate)], cost)),
  ];
}

function components(root, replacements, unit, reload) {
  const columns = [
    ["Part", (row) => `${row.number}`, "labelled"], ["Taken out", (row) => moment(row.time)],
    [`Age, ${unit}`, (row) => number(row.age), "number labelled"], ["Outcome", (row) => (row.failed ? "Failed" : "Still working")],
    ["", (row) => form([button("Undo", "undo")], () => call("DELETE", `${root}/replacements/${row.number}`).then(reload))],
  ];
  const fields = [
    choice("The old part", "failed", [["", "Choose…"], ["true", "had failed"], ["false", "still worked"]], { required: true }),
    amount("Its age, if known", "age", { min: 0 }), field("When, if not now", "time", { type: "datetime-local" }), button("Record replacement"),
  ];
  return card("Earlier components", table(columns, replacements, { cards: true, empty: "This is the first one on record." }),
    form(fields, async ({ failed, time, ...rest }, output) => {
      const body = { failed: failed === "true", time: time && new Date(time).toISOString(), ...rest };
      if (!(await call("POST", `${root}/replacements`, body)).duplicate) return reload();
      fill(output, h("p", "This replacement was recorded already, so nothing changed."),
        form([button("It was changed once more", "again")], () => call("POST", `${root}/replacements`, { ...body, again: true }).then(reload)));
    }));
}

export async function asset({ id, reload }) {
  const root = `/assets/${segment(id)}`;
  const own = await get(root);
  const owner = `/populations/${segment(own.population)}`;
  const [population, { items: history, total }] = await Promise.all([get(owner), page(`${root}/history?points=80`)]);
  const title = (state) => h("div.row", h("h1", id), status(state), h("span.soft", "in ", link("populations", own.population)), labels(own.labels));
  const waiting = h("div", { hidden: true });
  get(`/reviews?population=${segment(own.population)}`).then((items) => {
    const mine = items.filter((item) => item.asset === id || item.kind === "model");
    waiting.hidden = !mine.length;
    fill(waiting, card("Awaiting review", notes(mine.slice(0, 3)), h("p", h("a", { href: "#/review" }, "Decide on the Review page"))));
  }, () => {});
  const earlier = components(root, history.replacements, population.unit, reload);
  // An outside prediction can speak with no life model. 409 says that nothing does.
  const modelled = Object.keys(history.models).length > 0;
  const forecast = modelled && await get(`${root}/rul`).catch((error) => (error.status === 409 ? null : Promise.reject(error)));
  if (!forecast) {
    return [title("unknown"), h("section.card.advice.unknown", "There is no forecast until its population has a life model. ", h("a", { href: "#/start" }, "Import failure records"), " to fit one."), waiting, earlier];
  }
  const [whole, model] = await Promise.all([get(`${root}/residual-life`), history.models.degradation && get(`${owner}/degradation-model`)]);
  const x = `Age, ${population.unit}`;
  const [signal, others] = signalCharts(history, total <= history.readings.length, model, whole, x);
  return [
    title(forecast.status),
    h(`section.card.advice.${forecast.status}`, advice(forecast)),
    waiting,
    tiles(forecast),
    forecast.notes.length > 0 && card("Notes", notes(forecast.notes)),
    h("div.grid", signal, forecastCharts(history, whole, forecast, x), earlier),
    others.length > 0 && h("details", h("summary", `Other signals (${others.length})`), h("div.grid", others)),
  ];
}
