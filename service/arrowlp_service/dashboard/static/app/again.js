// Running a job again: with other options, or as a what-if with a few other costs and bounds.

import { FIELDS, changeCount } from "../run/changes.js";
import { backLink, card, cell, h, icon, nameCell } from "../run/dom.js";
import { count, number } from "../run/format.js";
import { json, post, requestKeys } from "./api.js";
import { asChanges, entryNamed, fieldsOf, inputTitle, numberInput, presentText, termsOf } from "./inputs.js";
import { lookup } from "./lookup.js";
import { field, optionFields } from "./options.js";
import { start } from "./submit.js";

const COLUMNS = { column: ["cost", "col_lower", "col_upper"], row: ["rhs", "row_lower", "row_upper"] };

export async function showAgain({ show, signal, service, query }, id) {
  const job = await json(`jobs/${id}`, { signal });
  const hasPair = job.solution?.gap != null;
  const name = field("Name", "name", { maxlength: 200, placeholder: "after what differs" });
  const options = optionFields(service, name, job.options);
  const warm = h("input", { type: "checkbox", checked: hasPair, disabled: !hasPair });
  const [editor, keyOf] = [changeEditor(job, signal), requestKeys()];
  const [error, solve] = [h("p.error", { role: "alert" }), h("button.primary", null, "Solve")];
  const inherited = changeCount(job);
  const about = inherited ? `On top of this job’s ${count(inherited, "change")}` : "The model is not sent again";
  const subtitle = `Change costs and bounds by name. ${about}. ${termsOf(job) ?? ""}`;
  const form = h(
    "form.run.again",
    { onsubmit },
    h("header.title", null, h("h1", null, "Run again")),
    job.solution && card("what-if", "What if", subtitle, null, editor.element),
    card(
      "upload",
      "Options",
      null,
      null,
      options.element,
      h("label.option", null, warm, "Start from this job’s solution"),
    ),
    error,
    h("div.actions", null, solve),
  );

  function onsubmit(event) {
    event.preventDefault();
    const body = {
      name: form.elements.name.value,
      options: { ...options.read(), ...(warm.checked ? {} : { warm_start: null }) },
      changes: editor.read(),
    };
    start(solve, error, () => post(`jobs/${id}/rerun`, body, keyOf, signal));
  }

  show("Run again", backLink(`#/jobs/${id}`, job.name), form);
  if (job.solution) await editor.open(query.get("kind"), query.get("name"));
}

function changeEditor({ id }, signal) {
  const [chosen, body] = [new Map(), h("tbody")];
  const headings = ["Name", "Cost, or right-hand side", FIELDS.col_lower, FIELDS.col_upper, ""];
  const head = headings.map((text) => h("th", { scope: "col" }, text));
  const table = h(
    "div.scroll.lookup.chosen",
    { hidden: true },
    h("table", null, h("thead", null, h("tr", null, head)), body),
  );
  const pick = (entry) =>
    h("button.small", { type: "button", "aria-label": `Change ${entry.name}`, onclick: () => add(entry) }, "Change");
  const search = lookup({
    id,
    label: "Search for what to change",
    headings: ["Value", "Price", ""],
    cells: (entry) => [number(entry.value, 7), number(entry.dual, 6), pick(entry)],
    size: 5,
    signal,
  });

  function add(entry) {
    const key = `${entry.kind} ${entry.name}`;
    if (!chosen.has(key)) {
      const remove = () => (chosen.delete(key), line.element.remove(), (table.hidden = !chosen.size));
      const line = editedLine(entry, remove);
      chosen.set(key, line);
      body.append(line.element);
    }
    table.hidden = false;
    chosen.get(key).element.querySelector("input").focus();
  }

  async function open(kind, name) {
    search.refresh();
    const entry = kind && name && (await entryNamed(id, { kind, name }, signal));
    if (entry) add(entry);
  }

  const read = () => asChanges([...chosen.values()].flatMap((line) => line.read()));
  return { element: h("div", null, table, search.element), read, open };
}

/** Each input has the present value beneath it, which stays in view once another is typed. */
function editedLine(entry, remove) {
  const [present, { name }] = [fieldsOf(entry), entry];
  const inputs = COLUMNS[entry.kind].map((field) => {
    const about = { "aria-label": inputTitle({ field, name }), placeholder: presentText(entry, field) };
    return field in present && { field, ...numberInput(about, field.split("_")[1]) };
  });
  const was = ({ field }) => entry.has_bounds && h("small.was", null, `was ${presentText(entry, field)}`);
  const about = { type: "button", "aria-label": `Leave ${name} as it is`, onclick: remove };
  const element = h(
    "tr",
    { oninput: checkBounds },
    nameCell(entry),
    inputs.map((input) => cell(input && [input.element, was(input)])),
    cell(h("button.quiet.square", about, icon("close"))),
  );

  function checkBounds() {
    const [first, ...sides] = inputs;
    const rhs = first.field === "rhs" ? first.read() : undefined;
    const typed = sides.map((side) => side.read());
    const [lower, upper] = sides.map(({ field }, i) =>
      typed[i] !== undefined ? typed[i] : present[field] == null ? null : (rhs ?? present[field]),
    );
    const advice = first.field === "rhs" ? " To move an equation, type its right-hand side." : "";
    for (const side of sides) side.check();
    if (lower != null && upper != null && lower > upper)
      sides[typed[0] === undefined ? 1 : 0].element.setCustomValidity(`The bounds would cross.${advice}`);
  }

  function read() {
    const typed = inputs.filter(Boolean).map(({ field, read: value }) => ({ field, name, value: value() }));
    return typed.filter(({ value }) => value !== undefined);
  }

  return { element, read };
}
