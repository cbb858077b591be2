// An asset's signals, and how its forecast has moved.

import { band, chart, dots, line } from "../charts.js";
import { card } from "../view.js";

const of = (name) => (row) => row[name];
const age = of("age");

/** The chart of the signal that the model follows, and those of the other signals. */
export function signalCharts(samples, forecasts, model, whole, { unit, replacement }) {
  const x = `Age, ${unit}`;
  const names = [...new Set(samples.flatMap((row) => Object.keys(row.signals)))];
  const own = names.find((name) => name.toLowerCase() === model?.signal?.toLowerCase());
  const levels = forecasts.filter((row) => row.signal_level != null);
  function measured(name) {
    const rows = samples.filter((row) => name in row.signals);
    return dots("Measured", rows, age, (row) => row.signals[name]);
  }
  const plain = (name) => card(name, chart([measured(name)], { x, y: name }));
  if ((!own && !levels.length) || model?.kind === "baseline")
    return [names.slice(0, 1).map(plain), names.slice(1).map(plain)];

  const traces = [
    own ? measured(own) : dots("Fused index", levels, age, of("signal_level")),
    whole.fan.length > 0 && line("Forecast", whole.fan, age, of("median")),
    band("90% bounds", whole.fan, age, of("lower"), of("upper")),
  ];
  const marks = [
    ["y", model.threshold, "Threshold", "alarm"],
    ["x", whole.posterior.onset_age, "Onset", "soft"],
    ["x", replacement.at_age, "Replace", "warning", "right"],
  ];
  // The fan's far edge runs off the chart, so that it does not flatten the signal.
  const shown = [...traces[0].y, model.threshold ?? traces[0].y[0]];
  const [low, high] = [Math.min(...shown), Math.max(...shown)];
  const yaxis =
    high > low ? { range: [low - (high - low) * 0.15, high + (high - low) * 0.25] } : {};
  const main = chart(traces, { x, y: own ?? "Fused index", marks, yaxis });
  return [card("Signal and forecast", main), names.filter((name) => name !== own).map(plain)];
}

export function forecastCharts(forecasts, { points, cost_curve: costs }, forecast) {
  const { unit, replacement } = forecast;
  function overTime(name, axes) {
    const [value, lower, upper] = ["value", "lower", "upper"].map((end) => (row) => row[name][end]);
    const traces = [
      line(axes.y, forecasts, age, value),
      band("90% bounds", forecasts, age, lower, upper),
    ];
    return chart(traces, { x: `Age, ${unit}`, ...axes });
  }
  const risk = chart([line("Chance", points, of("after"), of("cdf"))], {
    x: `Further ${unit}`,
    y: "Chance of having failed",
    yaxis: { tickformat: ".0%", range: [0, 1.02] },
    marks: [["x", replacement.due_in, "Replace", "warning"]],
  });
  const health = overTime("health_index", {
    y: "Health index",
    marks: [
      ["y", 0.75, "Near its margin", "warning"],
      ["y", 1, "Margin used", "alarm"],
    ],
    yaxis: { range: [0, Math.max(1.15, forecast.health_index.upper)] },
  });
  const rul = overTime("rul", { y: `RUL, ${unit}`, yaxis: { rangemode: "tozero" } });
  const cost = chart([line("Cost rate", costs, of("at_age"), of("cost_rate"))], {
    x: `Age at replacement, ${unit}`,
    y: `Cost for each of its ${unit}`,
    marks: [["x", replacement.at_age, "Advised", "warning"]],
  });
  return [
    points.length > 1 && card("Chance of failure, left alone", risk),
    forecasts.length > 1 && [
      card("Health index over time", health),
      card("Time until the health index reaches 1", rul),
    ],
    costs.length > 1 && card("Cost of replacing", cost),
  ];
}
