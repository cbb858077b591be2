// A life model beside its records.

import { band, chart, dots, line } from "../charts.js";
import { number, percent, span, words } from "../format.js";
import { card, h, notes, table } from "../view.js";

const PAPER_TICKS = [0.001, 0.01, 0.05, 0.1, 0.25, 0.5, 0.9, 0.99];
const SAID_ELSEWHERE = ["doubtful_fit", "deciding_record", "covariate_earns_nothing"];
const age = (row) => row.age;
const titleOf = (families, family) => families.find(({ name }) => name === family)?.title ?? family;
// Weibull paper is only a choice of axes.
export const paper = (survival) =>
  survival > 0 && survival < 1 ? Math.log(-Math.log(survival)) : null;
export const PAPER_AXIS = {
  tickvals: PAPER_TICKS.map((share) => paper(1 - share)),
  ticktext: PAPER_TICKS.map(percent),
};

function banded(rows, name, scale = (value) => value) {
  const column = (suffix) => (row) => scale(row[name + suffix]);
  return [
    line("Model", rows, age, column("")),
    band("90% bounds", rows, age, column("_lower"), column("_upper")),
  ];
}

function probabilityPlot(points, observed, x) {
  const yaxis = { ...PAPER_AXIS, range: [Math.min(-4, observed[0].y - 1), 2] };
  const onPaper = points.filter((row) => row.age >= observed[0].age / 2);
  const traces = [
    banded(onPaper, "survival", paper),
    dots("Records", observed, age, (row) => row.y),
  ];
  return chart(traces, { x, y: "Failed", xaxis: { type: "log" }, yaxis });
}

export function lifeCharts({ points }, observed, unit) {
  const x = `Age, ${unit}`;
  const records = dots("Records", observed, age, (row) => 1 - row.failure_probability);
  const working = { x, y: "Still working", yaxis: { tickformat: ".0%" } };
  // Burn-in can start from an unbounded hazard, which would flatten the rest.
  const top = Math.max(...points.slice(points.length / 6).map((row) => row.hazard_upper));
  const rate = { x, y: "Failure rate", yaxis: { range: [-top / 25, top * 1.1] } };
  const failures = dots("Failures", observed, age, () => 0);
  return [
    observed.length > 0 && card("Probability plot", probabilityPlot(points, observed, x)),
    card("Survival", chart([banded(points, "survival"), records], working)),
    card("Hazard", chart([banded(points, "hazard"), failures], rate)),
  ];
}

export function lifeSummary(model, curves, families) {
  const parameters = Object.entries(model.parameters).map(([name, value]) => ({
    name: words(name),
    value,
    ...model.bounds[name],
  }));
  const lives = curves.b_lives
    .filter((row) => row.percent >= 10)
    .map((row) => ({ ...row, name: `B${row.percent} life` }));
  const columns = [
    ["", (row) => row.name],
    ["Value", (row) => number(row.value), "number"],
    ["Bounds", (row) => (row.lower == null ? "–" : span(row.lower, row.upper)), "number"],
  ];
  const { failures, suspensions } = model.records ?? {};
  const fitted = `from ${number(failures)} failures and ${number(suspensions)} suspensions`;
  const source = model.source === "given" ? "as given" : fitted;
  const others = model.notes.filter((note) => !SAID_ELSEWHERE.includes(note.code));
  return [
    h("p", `${titleOf(families, model.family)}, version ${model.version}, ${source}.`),
    table(columns, [...parameters, ...lives]),
    model.parameters_at === "zero" &&
      model.effects.length > 0 &&
      h("p.soft", "The parameters hold where every term is 0. The lives mix all the conditions."),
    model.goodness && h("p.soft", model.goodness.message),
    notes([...model.deciding_records, ...others]),
  ];
}

export function comparison(model, families) {
  const title = (row) => titleOf(families, row.family);
  const columns = [
    ["Family", (row) => (row.chosen ? h("b", `${title(row)} (chosen)`) : title(row))],
    ["BIC, lower is better", (row) => number(row.criterion, 4), "number"],
    ["Fit", (row) => row.reason ?? words(row.verdict)],
  ];
  const empty = "Fit with “Best of all” to compare the families.";
  return table(columns, model?.comparison ?? [], { empty });
}
