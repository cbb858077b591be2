// The parts of a page that renew themselves.

import { download, page, query } from "./api.js";
import { number } from "./format.js";
import { component, failure, h, onBeforeUnmount, shallowRef } from "./view.js";

const RENEW_MS = 15_000;

const Renewing = component(["renew"], (props, { slots }) => {
  const renew = () => document.hidden || props.renew();
  const timer = setInterval(renew, RENEW_MS);
  document.addEventListener("visibilitychange", renew);
  onBeforeUnmount(() => {
    clearInterval(timer);
    document.removeEventListener("visibilitychange", renew);
  });
  return () => h("div.live", slots.default());
});

/** A failure of the first `load` is thrown. A later one is shown above what was last drawn. */
export async function live(load, draw) {
  const [data, trouble] = [shallowRef(await load()), shallowRef(null)];
  let [turn, busy] = [0, false];

  async function renew() {
    const mine = ++turn;
    busy = true;
    const fresh = await load().catch((error) => error);
    if (mine !== turn) return;
    busy = false;
    trouble.value = fresh instanceof Error ? fresh : null;
    if (!trouble.value) data.value = fresh;
  }

  const view = () =>
    h(
      Renewing,
      { renew: () => busy || renew() },
      trouble.value && failure(trouble.value),
      h("div.stack", draw(data.value)),
    );
  return { view, renew, trouble };
}

/**
 * A live list, a page at a time. `wanted` is its query, and `draw(items, footer, extra)` lays it
 * out. `extra` comes from `alongside`, which runs at the same time as the list's own request, since
 * each may wait for forecasts. `enrich` may fetch more about each item.
 */
export async function liveList(path, wanted, draw, { alongside, enrich = (item) => item } = {}) {
  wanted.offset ??= 0;
  const saving = shallowRef(false);

  async function load() {
    const { offset } = wanted;
    const [{ items, total }, extra] = await Promise.all([
      page(path + query(wanted)),
      alongside?.(),
    ]);
    if (!items.length && offset > 0 && offset === wanted.offset) {
      wanted.offset = 0; // The list has shrunk.
      return load();
    }
    return { items: await Promise.all(items.map(enrich)), total, offset, extra, time: new Date() };
  }

  function footer({ items, total, offset, time }) {
    const { limit } = wanted;
    const move = (text, by, possible) =>
      h("button", { disabled: !possible, onClick: (event) => turnPage(event, by) }, text);
    const shown = `${number(offset + 1)}–${number(offset + items.length)} of ${number(total)}`;
    const buttons = [
      move("Previous", -limit, offset > 0),
      move("Next", limit, offset + limit < total),
    ];
    return h(
      "div.row.footer",
      h("small", `${shown}, updated ${time.toLocaleTimeString("en-GB")}`),
      total > limit && h("span.row.end", buttons),
    );
  }

  const { view, renew, trouble } = await live(load, (found) =>
    draw(found.items, found.total > 0 && footer(found), found.extra),
  );

  function change(values) {
    Object.assign(wanted, { offset: 0 }, values);
    return renew();
  }

  async function turnPage({ target }, by) {
    const list = target.closest(".live");
    await change({ offset: Math.max(0, wanted.offset + by) });
    if (list.getBoundingClientRect().top < 0) list.scrollIntoView();
  }

  async function save() {
    saving.value = true;
    const everyRow = query({ ...wanted, limit: null, offset: null, format: "csv" });
    await download(path + everyRow, `${path.slice(1)}.csv`).catch((error) => {
      trouble.value = error;
    });
    saving.value = false;
  }

  const exportButton = () => h("button", { onClick: save, disabled: saving.value }, "Export CSV");
  return { view, renew, change, exportButton };
}
