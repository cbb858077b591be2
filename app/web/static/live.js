// The parts of a page that renew themselves. Inputs stay outside them, so typing is never disturbed.

import { download, page, query } from "./api.js";
import { failure, fill, h, number } from "./view.js";

const RENEW_MS = 15_000;
const renewals = new WeakMap();

function renewAll() {
  if (!document.hidden) document.querySelectorAll(".live").forEach((node) => renewals.get(node)());
}
setInterval(renewAll, RENEW_MS);
document.addEventListener("visibilitychange", renewAll);

// Only what differs is replaced, so the rest keeps its focus, selection and scroll position.
// A table's row is replaced whole, since its buttons act on the row that they were made for.
function update(old, fresh) {
  if (old.isEqualNode(fresh)) return;
  const alike = old.nodeType === Node.ELEMENT_NODE && old.cloneNode().isEqualNode(fresh.cloneNode());
  if (!alike || old.tagName === "TR" || old.childNodes.length !== fresh.childNodes.length) return old.replaceWith(fresh);
  [...fresh.childNodes].forEach((child, index) => update(old.childNodes[index], child));
}

// A failure of the first `draw` is thrown. A later one is shown above what was last drawn.
export async function live(draw) {
  const [trouble, content] = [h("div"), h("div.stack", await draw())];
  const node = h("div.live", trouble, content);
  let turn = 0;
  let busy = false;

  async function renew() {
    const mine = ++turn;
    busy = true;
    const fresh = await draw().then((parts) => h("div.stack", parts), (error) => error);
    if (mine !== turn) return;
    busy = false;
    fill(trouble, fresh instanceof Error && failure(fresh));
    if (fresh instanceof Error) return;
    const focused = node.contains(document.activeElement) && document.activeElement.id;
    update(node.lastChild, fresh);
    if (focused) document.getElementById(focused)?.focus({ preventScroll: true });
  }

  renewals.set(node, () => busy || renew());
  return { node, renew };
}

// A live list, a page at a time. `wanted` is its query, and `draw(items, footer, extra)` lays it out.
// `extra` comes from `alongside`, which runs at the same time, since each request may wait for forecasts.
export async function liveList(path, wanted, draw, alongside) {
  wanted.offset ??= 0;
  const { node, renew } = await live(async function drawPage() {
    const { limit, offset } = wanted;
    const [{ items, total }, extra] = await Promise.all([page(path + query(wanted)), alongside?.()]);
    if (!items.length && offset > 0 && offset === wanted.offset) {
      wanted.offset = 0; // The list has shrunk.
      return drawPage();
    }
    const move = (text, by, possible) => h("button", { id: text, disabled: !possible, onclick: () => turnPage(by) }, text);
    const footer = total > 0 && h("div.row.footer",
      h("small", `${number(offset + 1)}–${number(offset + items.length)} of ${number(total)}, updated ${new Date().toLocaleTimeString("en-GB")}`),
      total > limit && h("span.row.end", move("Previous", -limit, offset > 0), move("Next", limit, offset + limit < total)));
    return draw(items, footer, extra);
  });

  function change(values) {
    Object.assign(wanted, { offset: 0 }, values);
    return renew();
  }

  async function turnPage(by) {
    await change({ offset: Math.max(0, wanted.offset + by) });
    if (node.getBoundingClientRect().top < 0) node.scrollIntoView();
  }

  async function save({ currentTarget: pressed }) {
    pressed.disabled = true;
    const everyRow = query({ ...wanted, limit: null, offset: null, format: "csv" });
    await download(path + everyRow, `${path.slice(1)}.csv`).catch((error) => fill(node.firstChild, failure(error)));
    pressed.disabled = false;
  }

  return { node, renew, change, exportButton: () => h("button.end", { onclick: save }, "Export CSV") };
}
