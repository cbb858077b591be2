// Sending a file. It goes first as a dry run, and again after each change of its options.

import { call, get, query } from "../api.js";
import { number } from "../format.js";
import { amount, button, choice, field, form } from "../forms.js";
import { component, h, shallowRef } from "../view.js";
import { outcome, picker, question, understanding } from "./read-as.js";

const FILE = { type: "file", accept: ".csv,.txt,.tsv,.xlsx" };
const detected = (label, name, options) =>
  choice(label, name, [["", "Detect"], ...Object.entries(options)]);

function moreOptions(ofLives) {
  const zone = Intl.DateTimeFormat().resolvedOptions().timeZone;
  return h(
    "div.fields",
    ofLives && [
      detected("Each row is", "shape", {
        lives: "A part's life",
        log: "A work order",
        snapshots: "A snapshot",
      }),
      detected("With no outcome column", "failed", { true: "All failed", false: "None failed" }),
      detected("At meter 0, machines were", "from_new", { true: "New", false: "Not watched" }),
      field("The log is complete until", "until", { type: "date" }),
      field("A second file, of failures", "failures", FILE),
    ],
    detected("Decimal mark", "decimal", { point: "1,234.5", comma: "1.234,5" }),
    detected("Dates", "date_order", { dmy: "Day first", mdy: "Month first" }),
    !ofLives && detected("Quality codes", "quality", { opc_da: "OPC DA", opc_ua: "OPC UA" }),
    field("Time zone", "timezone", { placeholder: zone }),
    field("Sheet", "sheet"),
    field("Encoding", "encoding"),
    amount("Usage per day", "usage_per_day"),
  );
}

function bodyOf(file, failures) {
  if (!failures) return file;
  const body = new FormData();
  body.append("file", file);
  body.append("failures", failures);
  return body;
}

const Upload = component(["label", "path", "fixed", "done", "example"], (props) => {
  const [more, mappings, result] = [shallowRef(null), shallowRef([]), shallowRef({})];
  let [file, said, turn] = [null, {}, 0];
  const inputs = () => [...more.value.querySelectorAll("[name]:not([type=file])")];

  function options() {
    const typed = inputs().filter((input) => input.value !== "");
    return { ...said, ...Object.fromEntries(typed.map((input) => [input.name, input.value])) };
  }

  function send(dry_run, way) {
    const body = bodyOf(file, more.value.querySelector("[type=file]")?.files[0]);
    const all = { ...options(), ...props.fixed, ...way, name: file.name, dry_run };
    return call("POST", props.path + query(all), body);
  }

  async function dryRun() {
    const first = await send(true);
    const { corrects } = first;
    return { corrects, answer: corrects ? await send(true, { replace: corrects }) : first };
  }

  async function preview() {
    if (!file) return;
    const mine = ++turn;
    const found = await dryRun().catch((error) => ({ error }));
    if (mine !== turn || !more.value) return;
    more.value.open ||= inputs().some((input) => found.error?.message.includes(`?${input.name}=`));
    result.value = found;
  }

  function take(chosen) {
    file = chosen;
    preview();
  }

  function change(name, value) {
    said = { ...said, [name]: value };
    preview();
  }

  function useMapping(id) {
    said = { ...mappings.value.find((each) => each.id === id).options };
    for (const input of inputs()) {
      input.value = said[input.name] ?? "";
      delete said[input.name];
    }
    preview();
  }

  async function listMappings() {
    mappings.value = await get("/mappings?limit=1000");
  }

  async function saveMapping({ id }, { show }) {
    await call("POST", "/mappings", { id, options: options() });
    await listMappings();
    show(h("p", `Saved as ${id}.`));
  }

  async function store(_, { pressed, progress }) {
    const ways = {
      replace: { replace: result.value.corrects },
      again: { again: true },
      register: { register: true },
    };
    const stored = await send(false, ways[pressed]);
    await props.done?.(progress);
    result.value = { stored };
  }

  function offer({ answer, corrects }) {
    const name = field("Name of the mapping", "id", { required: true });
    const register =
      answer.read_as.shape === "log" &&
      button("Import, and register the running parts", "register");
    const buttons = corrects
      ? [
          button("Replace the earlier import", "replace"),
          button("Add them as other parts", "again"),
        ]
      : [button("Import these rows"), register];
    return [
      outcome(answer),
      h(
        "details",
        h("summary", "Save these choices for the next export"),
        form([name, button("Save the mapping", "save")], saveMapping),
      ),
      form(buttons, store),
    ];
  }

  function output({ answer, corrects, error, stored }) {
    const how = (answer ?? error)?.read_as;
    const same = `This is much the same sheet as import ${corrects}, with some rows changed.`;
    return [
      stored && h("p", `Imported ${number(stored.accepted)} rows.`),
      error && question(error),
      corrects && h("p", h("b", same)),
      answer && h("p", how.summary),
      how && understanding(how, said, change),
      answer && offer({ answer, corrects }),
    ];
  }

  listMappings().catch(() => {});
  return () => {
    const saved = mappings.value.map(({ id }) => [id, id]);
    const example = () => take(new Blob([props.example]));
    return h(
      "div",
      h(
        "div.fields",
        field(props.label, "file", { ...FILE, onChange: ({ target }) => take(target.files[0]) }),
        saved.length > 0 &&
          h("label", "Saved mapping", picker("Saved mapping", saved, null, useMapping)),
        props.example && h("button", { onClick: example }, "Use example rows"),
      ),
      h(
        "details",
        { ref: more, onChange: preview },
        h("summary", "More about the file"),
        moreOptions(props.path.endsWith("/lifetimes")),
      ),
      h("div", { "aria-live": "polite" }, output(result.value)),
    );
  };
});

/** `fixed` holds options that always go. `done(progress)` is called once the file is stored. */
export const upload = (properties) => h(Upload, properties);
