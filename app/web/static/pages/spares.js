// What is on the shelf, what is on order, and what must be ordered.

import { call, get, segment } from "../api.js";
import { day, inputDate, number } from "../format.js";
import { action, amount, button, choice, field, fold, form, removal } from "../forms.js";
import { card, h, link, manual, table } from "../view.js";

const WHOLE = { min: 0, step: 1, required: true };

function shelves(rows, reload) {
  function count(row) {
    const label = `${row.population} on the shelf`;
    const input = amount(h("span.unseen", label), "on_hand", {
      ...WHOLE,
      value: row.on_hand,
      placeholder: "not set",
    });
    return form([input, button("Save count", "save", row.population)], async (values) => {
      await call("PUT", `/populations/${segment(row.population)}/stock`, values);
      reload(`The stock of ${row.population} is ${values.on_hand}.`);
    });
  }
  function keptFor({ kept_for: names }) {
    const shown = names.slice(0, 4).map((name, place) => [place > 0 && ", ", link("assets", name)]);
    return (
      names.length > 0 && h("span", shown, names.length > 4 && ` and ${names.length - 4} more`)
    );
  }
  const short = ({ order_now: due }) => (due ? h("b.status.warning", number(due)) : "0");
  const columns = [
    ["Part", (row) => link("populations", row.population), "wide"],
    ["On the shelf", count, "wide"],
    ["On order", (row) => number(row.on_order), "number labelled"],
    ["To order now", short, "number labelled"],
    ["Kept for", (row) => keptFor(row) || "nothing", "wide labelled"],
  ];
  return table(columns, rows, { cards: true, empty: "There is no kind of part yet." });
}

function orders(rows, reload) {
  function actions(row) {
    const [path, what] = [`/orders/${row.id}`, `the order of ${row.quantity} ${row.population}`];
    const change = (body, said) => call("PATCH", path, body).then(() => reload(said));
    if (row.received_at) {
      return action(
        "Undo",
        () => change({ received: false }, "It is on order again."),
        `receiving ${what}`,
      );
    }
    const fields = [
      amount("How many", "quantity", { ...WHOLE, min: 1, value: row.quantity }),
      field("Expected on", "expected", {
        type: "date",
        required: true,
        value: inputDate(row.expected),
      }),
      button("Save order", "save"),
    ];
    const cancel = () => call("DELETE", path).then(() => reload("The order is cancelled."));
    return h(
      "div.row",
      action("Receive", () => change({ received: true }, "It is on the shelf."), what),
      fold(
        "Change",
        form(fields, (values) => change(values, "The order is changed.")),
        removal("Cancel the order", "Its spares will no longer cover any asset.", cancel),
      ),
    );
  }
  function state(row) {
    if (row.received_at) return `Received ${day(row.received_at)}`;
    const late = inputDate(row.expected) < inputDate(Date.now());
    return [`Expected ${day(row.expected)} `, late && h("span.chip.warning", "Late")];
  }
  const columns = [
    [
      "Order",
      (row) => [
        `${number(row.quantity)} × ${row.population}`,
        row.reference && `, ${row.reference}`,
      ],
    ],
    [
      "Placed",
      (row) => [day(row.ordered_at), row.ordered_by && ` by ${row.ordered_by}`],
      "labelled",
    ],
    ["State", state, "wide"],
    ["", actions, "wide"],
  ];
  return table(columns, rows, { cards: true, empty: "Nothing is on order.", key: (row) => row.id });
}

function ordering(rows, reload) {
  const first = rows.find((row) => row.order_now) ?? rows[0];
  const fields = [
    choice(
      "Part",
      "population",
      rows.map((row) => [row.population]),
      { value: first.population },
    ),
    amount("How many", "quantity", { ...WHOLE, min: 1, value: first.order_now || 1 }),
    field("Expected on, if known", "expected", { type: "date" }),
    field("Order number, if any", "reference"),
    button("Record order"),
  ];
  return form(fields, async ({ population, ...values }) => {
    await call("POST", `/populations/${segment(population)}/orders`, values);
    reload("The order is recorded.");
  });
}

export async function spares({ reload }) {
  const [stock, open, received] = await Promise.all(
    ["/stock", "/orders?received=false", "/orders?received=true&limit=10"].map(get),
  );
  return () => [
    h("div.row", h("h1", "Spares"), manual("how-to/plan-work-and-spares#keep-stock")),
    card(
      "Stock",
      shelves(stock, reload),
      h("p.soft", "Spares go to the most urgent assets first, and each replacement takes one."),
    ),
    card(
      "Orders",
      orders([...open, ...received], reload),
      stock.length > 0 && ordering(stock, reload),
    ),
  ];
}
