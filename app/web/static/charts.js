// Charts, in the page's own colours. Plotly is fetched from the service when the first is drawn.

import { failure, fill, h } from "./view.js";

let library;
const load = () =>
  (library ??= new Promise((onload, reject) => {
    const onerror = () => reject(new Error("The chart library could not be loaded."));
    document.head.append(h("script", { src: "static/plotly.js", onload, onerror }));
  }));

const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
// Plotly reads a few HTML tags in titles, and a signal's or unit's name is the user's text.
const text = (value) => value.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
const columns = (rows, x, y) => ({ x: rows.map(x), y: rows.map(y) });

export const line = (name, rows, x, y, tone = "accent") => ({ ...columns(rows, x, y), name: text(name), mode: "lines", line: { color: colour(tone), width: 2 } });
export const dots = (name, rows, x, y) => ({ ...columns(rows, x, y), name: text(name), mode: "markers", marker: { color: colour("soft"), size: 5 } });

export function band(name, rows, x, lower, upper) {
  const edge = { mode: "lines", line: { width: 0 }, hoverinfo: "skip" };
  const bounded = rows.filter((row) => lower(row) != null && upper(row) != null);
  return [
    { ...edge, ...columns(bounded, x, lower), showlegend: false },
    { ...edge, ...columns(bounded, x, upper), name, fill: "tonexty", fillcolor: colour("band") },
  ];
}

// A mark is [axis, value, label, tone].
function rule([axis, value, label, tone]) {
  const other = axis === "x" ? "y" : "x";
  return {
    type: "line", [`${axis}0`]: value, [`${axis}1`]: value, [`${other}ref`]: "paper", [`${other}0`]: 0, [`${other}1`]: 1,
    line: { color: colour(tone), width: 1, dash: "dash" },
    label: { text: label, font: { color: colour(tone), size: 11 }, textangle: 0, xanchor: "left", ...(axis === "x" ? { textposition: "end", yanchor: "top" } : { textposition: "start", yanchor: "bottom" }) },
  };
}

export function chart(traces, { x, y, marks = [], xaxis, yaxis }) {
  const node = h("div.chart", { role: "img", "aria-label": `${y} against ${x}` });
  const axis = (title, more) => ({ title: { text: text(title), standoff: 8 }, gridcolor: colour("line"), zeroline: false, automargin: true, fixedrange: true, exponentformat: "e", ...more });
  const layout = {
    margin: { l: 8, r: 8, t: 28, b: 8 }, paper_bgcolor: "rgba(0,0,0,0)", plot_bgcolor: "rgba(0,0,0,0)",
    font: { family: "system-ui, sans-serif", color: colour("soft") }, legend: { orientation: "h", y: 1, yanchor: "bottom", traceorder: "normal" },
    xaxis: axis(x, { exponentformat: "SI", ...xaxis }), yaxis: axis(y, yaxis), shapes: marks.filter((mark) => mark[1] != null).map(rule),
  };
  // It is drawn once it is on the page and has a width.
  const watcher = new ResizeObserver(() => {
    if (!node.clientWidth) return;
    watcher.disconnect();
    const draw = () => node.isConnected && Plotly.newPlot(node, traces.flat(Infinity).filter(Boolean), layout, { displayModeBar: false, responsive: true });
    load().then(draw, (error) => fill(node, failure(error)));
  });
  watcher.observe(node);
  return node;
}

export const releaseCharts = (parent) => parent.querySelectorAll(".js-plotly-plot").forEach((node) => Plotly.purge(node));
