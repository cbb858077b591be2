// Charts, in the page's own colours. Plotly is fetched from the service when the first is drawn.

import { component, failure, h, onBeforeUnmount, onMounted, shallowRef } from "./view.js";

const scheme = matchMedia("(prefers-color-scheme: dark)");
let library;

function load() {
  library ??= new Promise((onload, reject) => {
    const onerror = () => reject(new Error("The chart library could not be loaded."));
    const script = document.createElement("script");
    document.head.append(Object.assign(script, { src: "static/plotly.js", onload, onerror }));
  });
  return library;
}

/** A colour that is looked up when the chart is drawn, since the scheme can change. */
const colour = (name) => ({
  toJSON: () => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim(),
});
// Plotly reads a few HTML tags in titles, and a signal's or unit's name is the user's text.
const text = (value) =>
  value.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
const safe = (value) => (typeof value === "string" ? text(value) : value);
const columns = (rows, x, y) => ({ x: rows.map(x).map(safe), y: rows.map(y) });

export function line(name, rows, x, y, tone = "accent") {
  const style = { color: colour(tone), width: 2 };
  return { ...columns(rows, x, y), name: text(name), mode: "lines", line: style };
}

export function dots(name, rows, x, y, tone = "soft") {
  const marker = { color: colour(tone), size: 5 };
  return { ...columns(rows, x, y), name: text(name), mode: "markers", marker };
}

export function bars(name, rows, x, y) {
  const marker = { color: colour("accent") };
  return { ...columns(rows, x, y), name: text(name), type: "bar", marker };
}

export function band(name, rows, x, lower, upper) {
  const edge = { mode: "lines", line: { width: 0 }, hoverinfo: "skip" };
  const bounded = rows.filter((row) => lower(row) != null && upper(row) != null);
  return [
    { ...edge, ...columns(bounded, x, lower), showlegend: false },
    { ...edge, ...columns(bounded, x, upper), name, fill: "tonexty", fillcolor: colour("band") },
  ];
}

/** A dashed line across the chart, from a mark: [axis, value, label, tone, label's anchor]. */
function rule([axis, value, label, tone, xanchor = "left"]) {
  const [ends, place] =
    axis === "x"
      ? [
          { x0: value, x1: value, yref: "paper", y0: 0, y1: 1 },
          { textposition: "end", yanchor: "top" },
        ]
      : [
          { y0: value, y1: value, xref: "paper", x0: 0, x1: 1 },
          { textposition: "start", yanchor: "bottom" },
        ];
  const font = { color: colour(tone), size: 11 };
  return {
    type: "line",
    ...ends,
    line: { color: colour(tone), width: 1, dash: "dash" },
    label: { text: label, font, textangle: 0, xanchor, ...place },
  };
}

function layoutOf({ x, y, marks = [], xaxis, yaxis }) {
  const axis = (title, more) => ({
    title: { text: text(title), standoff: 8 },
    gridcolor: colour("line"),
    zeroline: false,
    automargin: true,
    fixedrange: true,
    exponentformat: "e",
    ...more,
  });
  return {
    margin: { l: 8, r: 8, t: 28, b: 8 },
    paper_bgcolor: "rgba(0,0,0,0)",
    plot_bgcolor: "rgba(0,0,0,0)",
    font: { family: "system-ui, sans-serif", color: colour("soft") },
    legend: { orientation: "h", y: 1, yanchor: "bottom", traceorder: "normal" },
    xaxis: axis(x, { exponentformat: "SI", ...xaxis }),
    yaxis: axis(y, yaxis),
    shapes: marks.filter((mark) => mark[1] != null).map(rule),
  };
}

const Chart = component(["traces", "axes"], (props) => {
  const [node, trouble] = [shallowRef(null), shallowRef(null)];

  function plot() {
    const figure = {
      data: props.traces.flat(Infinity).filter(Boolean),
      layout: layoutOf(props.axes),
    };
    const config = { displayModeBar: false, responsive: true };
    if (node.value) Plotly.newPlot(node.value, { ...JSON.parse(JSON.stringify(figure)), config });
  }

  // It is drawn once it has a width, which a chart in a closed section has not.
  const watcher = new ResizeObserver(async () => {
    if (!node.value?.clientWidth) return;
    watcher.disconnect();
    try {
      await load();
    } catch (error) {
      trouble.value = error;
      return;
    }
    plot();
    if (node.value) scheme.addEventListener("change", plot);
  });
  onMounted(() => watcher.observe(node.value));
  onBeforeUnmount(() => {
    watcher.disconnect();
    scheme.removeEventListener("change", plot);
    if (node.value) globalThis.Plotly?.purge(node.value);
  });

  const label = `${props.axes.y} against ${props.axes.x}`;
  return () =>
    trouble.value
      ? failure(trouble.value)
      : h("div.chart", { ref: node, role: "img", "aria-label": label });
});

/** `axes` has the titles `x` and `y`, and may have `marks`, and Plotly's `xaxis` and `yaxis`. */
export const chart = (traces, axes) => h(Chart, { traces, axes });
