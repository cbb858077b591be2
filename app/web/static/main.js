// The frame of every page, and which page the address names.
//
// A page is an async function. It fetches what it needs, and returns a function that draws it.

import { get, key } from "./api.js";
import { words } from "./format.js";
import { button, field, form } from "./forms.js";
import { asset } from "./pages/asset.js";
import { fleet } from "./pages/fleet.js";
import { events, populations, work } from "./pages/lists.js";
import { population } from "./pages/population.js";
import { review } from "./pages/review.js";
import { start } from "./pages/start.js";
import { systems } from "./pages/systems.js";
import { tags } from "./pages/tags.js";
import { card, createApp, failure, h, shallowRef } from "./view.js";

const PAGES = { fleet, work, review, populations, systems, events, tags, start };
const DETAILS = { assets: asset, populations: population };
const LABELS = { start: "Import" };
const shown = shallowRef({ turn: 0, name: "", draw: () => null });
const loading = shallowRef(false);
let turn = 0;

async function home() {
  const empty = (await get("/assets?limit=1")).length === 0;
  location.replace(empty ? "#/start" : "#/fleet");
  return () => null;
}

function signIn(error) {
  const secret = { type: "password", required: true, autocomplete: "off", pattern: "[!-~]+" };
  const hint = h("p.soft", "An administrator makes a key with “wearline keys create”.");
  const enter = form([field("API key", "key", secret), button("Sign in")], (values) => {
    key.set(values.key);
    return show();
  });
  return h("div.narrow", card("Sign in", key.get() ? failure(error) : hint, enter));
}

function signOut() {
  key.forget();
  show();
}

async function show() {
  const mine = ++turn;
  const [name = "", id] = location.hash.slice(2).split("/");
  // A job can end after its page was left, and must not then draw the next page again.
  const reload = () => mine === turn && show();
  let title = words(name || "home");
  let draw;
  loading.value = true;
  try {
    if (id) title = decodeURIComponent(id);
    const open = (id ? DETAILS[name] : PAGES[name]) ?? home;
    draw = await open({ id: id && title, reload });
  } catch (error) {
    const content =
      error.status === 401 ? signIn(error) : card("This page cannot be shown", failure(error));
    draw = () => content;
  }
  if (mine !== turn) return;
  shown.value = { turn, name: name === "assets" ? "fleet" : name, draw };
  loading.value = false;
  document.title = `${title} · Wearline`;
}

function header() {
  const item = (name) => {
    const current = name === shown.value.name ? "page" : null;
    return h("a", { href: `#/${name}`, "aria-current": current }, LABELS[name] ?? words(name));
  };
  const icon = h("img", { src: "static/icon.svg", alt: "", width: 22, height: 22 });
  const outside = [h("a", { href: "manual/" }, "Manual"), h("a", { href: "docs" }, "API")];
  return h(
    "header",
    h("a.brand", { href: "#/" }, icon, "Wearline"),
    h("nav", { "aria-label": "Pages" }, Object.keys(PAGES).map(item), outside),
    key.get() && h("button.quiet", { onClick: signOut }, "Sign out"),
  );
}

function main() {
  const page = h("div.stack", { key: shown.value.turn }, shown.value.draw());
  return h("main", { "aria-busy": loading.value || null }, page);
}

createApp(() => [header(), main()]).mount("#app");
addEventListener("hashchange", () => show().then(() => scrollTo(0, 0)));
show();
