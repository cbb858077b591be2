// Sending a file: how it was read, lists that change that at once, and saved mappings.

import { call, get, query } from "../api.js";
import { amount, button, choice, failure, field, fill, form, h, notes, number, table } from "../view.js";

const SEPARATORS = { ",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars" };
const OUTCOMES = [["failed", "failed"], ["not_failed", "changed, not failed"], ["end", "still working"], ["inspection", "an inspection"]];
const QUALITIES = [["good", "good"], ["bad", "bad"]];
const SHARED_ROLES = ["ignored", "ignore", "signal", "label", "point", "quality"];
const FILE = { type: "file", accept: ".csv,.txt,.tsv,.xlsx" };

function list(label, options, chosen, choose) {
  const known = options.some(([value]) => value === chosen);
  const all = known ? options : [["", chosen ?? "Choose…"], ...options];
  const entries = all.map(([value, text]) => h("option", { value, selected: value === (known ? chosen : "") }, text));
  return h("select", { "aria-label": label, onchange: ({ target }) => target.value && choose(target.value) }, entries);
}

// A heading outlasts a change in the order of the columns, so a place is used only where it must be.
function withRole(columns, how, heading, role) {
  const name = heading.includes(",") || !how.header_row ? `${how.places[heading]}` : heading;
  const stays = (pair) => {
    const [own, ...rest] = pair.split(":");
    return pair && rest.join(":") !== name && (own !== role || SHARED_ROLES.includes(role));
  };
  return [...columns.split(",").filter(stays), `${role}:${name}`].join(",");
}

function understanding(how, said, change) {
  const roles = Object.entries(how.roles);
  const meanings = Object.values(how.columns).includes("quality") ? QUALITIES : OUTCOMES;
  const setRole = (heading) => (role) => change("columns", withRole(said.columns ?? "", how, heading, role));
  const setMeaning = (word) => (meaning) => change("words", [said.words, `${word}:${meaning}`].filter(Boolean).join(","));
  const parts = [...how.parts.map((name) => [name, name]), ["*", "All, as one kind of part"]];
  return [
    table([
      ["Column", ([heading]) => h("b", heading)],
      ["Holds", ([heading]) => h("small", (how.examples[heading] ?? []).join(" · "))],
      ["Is read as", ([heading, role]) => list(`Role of ${heading}`, roles, role, setRole(heading)), "wide"],
    ], Object.entries(how.columns).slice(0, 100), { cards: true, empty: "" }),
    h("div.fields",
      Object.entries(how.words).map(([word, meaning]) => h("label", `“${word}” means`, list(`Meaning of ${word}`, meanings, meaning, setMeaning(word)))),
      how.parts.length > 1 && h("label", "Part to import", list("Part to import", parts, said.part, (part) => change("part", part)))),
  ];
}

function outcome({ read_as: how, preview, accepted, duplicates, rejected = [], notes: said }) {
  const rows = preview.map(({ signals, labels, ...row }) => ({ ...row, ...signals, ...labels }));
  const names = [...new Set(rows.flatMap(Object.keys))].slice(0, 8);
  const manner = [how.format, how.encoding, SEPARATORS[how.separator], how.decimal && `decimal ${how.decimal}`].filter(Boolean).join(", ");
  const shown = (value) => (typeof value === "number" ? number(value, 6) : `${value ?? ""}`);
  return [
    h("p", h("b", `${number(accepted)} new rows`), duplicates > 0 && `, ${number(duplicates)} there already`, `. Read as ${manner}.`),
    table(names.map((name) => [name, (row) => shown(row[name])]), rows, { empty: "" }),
    notes([...how.notes, ...said, ...rejected.slice(0, 5).map((each) => ({ message: `Row ${each.row}: ${each.reason}` }))]),
  ];
}

function question(error) {
  const [cause, cure] = error.message.split(/ Add (?=\?)/);
  if (!cure) return failure(error);
  return [h("p.question", { role: "alert" }, h("b", cause), " Answer with the lists on this page."), h("p", h("small", `With curl, add ${cure}`))];
}

function moreOptions(ofLives) {
  const yesOrNo = (yes, no) => [["", "Detect"], ["true", yes], ["false", no]];
  return h("details", h("summary", "More about the file"), h("div.fields",
    ofLives && [
      choice("Each row is", "shape", [["", "Detect"], ["lives", "A part's life"], ["log", "A work order"], ["snapshots", "A snapshot"]]),
      choice("With no outcome column", "failed", yesOrNo("All failed", "None failed")),
      choice("At meter 0, machines were", "from_new", yesOrNo("New", "Not watched")),
      field("The log is complete until", "until", { type: "date" }),
      field("A second file, of failures", "failures", FILE),
    ],
    choice("Decimal mark", "decimal", [["", "Detect"], ["point", "1,234.5"], ["comma", "1.234,5"]]),
    choice("Dates", "date_order", [["", "Detect"], ["dmy", "Day first"], ["mdy", "Month first"]]),
    !ofLives && choice("Quality codes", "quality", [["", "Detect"], ["opc_da", "OPC DA"], ["opc_ua", "OPC UA"]]),
    field("Time zone", "timezone", { placeholder: Intl.DateTimeFormat().resolvedOptions().timeZone }),
    field("Sheet", "sheet"), field("Encoding", "encoding"), amount("Usage per day", "usage_per_day")));
}

function bodyOf(file, failures) {
  if (!failures) return file;
  const body = new FormData();
  body.append("file", file);
  body.append("failures", failures);
  return body;
}

// A file is first sent as a dry run, and again after each change. `done` is called once it is stored.
export function upload(label, path, fixed, done, example) {
  const [more, output, saved] = [moreOptions(path.endsWith("/lifetimes")), h("div", { "aria-live": "polite" }), h("span")];
  const inputs = () => [...more.querySelectorAll("[name]")];
  const isPlain = (input) => input.type !== "file";
  let [file, said, turn] = [null, {}, 0];

  const options = () => {
    const typed = inputs().filter((input) => isPlain(input) && input.value !== "");
    return { ...said, ...Object.fromEntries(typed.map((input) => [input.name, input.value])) };
  };
  const send = (dry_run, way) => {
    const body = bodyOf(file, inputs().find((input) => !isPlain(input))?.files[0]);
    return call("POST", path + query({ ...options(), ...fixed, ...way, name: file.name, dry_run }), body);
  };
  const change = (name, value) => {
    said = { ...said, [name]: value };
    preview();
  };

  function use({ options: chosen }) {
    said = { ...chosen };
    for (const input of inputs().filter(isPlain)) {
      input.value = said[input.name] ?? "";
      delete said[input.name];
    }
    preview();
  }

  async function listMappings() {
    const known = await get("/mappings?limit=1000");
    const choose = (id) => use(known.find((each) => each.id === id));
    fill(saved, known.length > 0 && h("label", "Saved mapping", list("Saved mapping", known.map(({ id }) => [id, id]), null, choose)));
  }

  const saving = () => h("details", h("summary", "Save these choices for the next export"),
    form([field("Name of the mapping", "id", { required: true }), button("Save the mapping", "save")], async ({ id }, result) => {
      await call("POST", "/mappings", { id, options: options() });
      await listMappings();
      fill(result, h("p", `Saved as ${id}.`));
    }));

  async function offer() {
    const first = await send(true);
    const ways = { replace: { replace: first.corrects }, again: { again: true }, register: { register: true } };
    const answer = first.corrects ? await send(true, ways.replace) : first;
    const choices = first.corrects
      ? [button("Replace the earlier import", "replace"), button("Add them as other parts", "again")]
      : [button("Import these rows"), first.read_as.shape === "log" && button("Import, and register the running parts", "register")];
    return [
      first.corrects && h("p", h("b", `This is much the same sheet as import ${first.corrects}, with some rows changed.`)),
      h("p", answer.read_as.summary), understanding(answer.read_as, said, change), outcome(answer), saving(),
      form(choices, async (_, progress, way) => {
        const stored = await send(false, ways[way]);
        await done(progress);
        fill(output, h("p", `Imported ${number(stored.accepted)} rows.`));
      }),
    ];
  }

  async function preview() {
    if (!file) return;
    const [own, focused] = [++turn, document.activeElement?.getAttribute("aria-label")];
    const content = await offer().catch((error) => {
      more.open ||= inputs().some((input) => error.message.includes(`?${input.name}=`));
      return [question(error), error.read_as && understanding(error.read_as, said, change)];
    });
    if (own !== turn) return;
    fill(output, content);
    [...output.querySelectorAll("select")].find((each) => each.getAttribute("aria-label") === focused)?.focus();
  }

  const take = (chosen) => {
    file = chosen;
    preview();
  };
  more.addEventListener("change", preview);
  listMappings().catch(() => {});
  return h("div",
    h("div.fields", field(label, "file", { ...FILE, onchange: ({ target }) => take(target.files[0]) }), saved,
      example && h("button", { onclick: () => take(new Blob([example])) }, "Use example rows")),
    more, output);
}
