// Running a job again: with other options, or as a what-if with a few other costs and bounds.

import { backLink, card, h, icon } from "../run/dom.js";
import { count, number } from "../run/format.js";
import { json } from "./api.js";
import { PARTS, asChanges, changesOf } from "./changes.js";
import { bound, cell, lookup, nameCell } from "./lookup.js";
import { field, optionFields } from "./options.js";
import { start } from "./submit.js";

const NO_BOUND = /^(none|[-−+]?(∞|inf(inity)?))$/i;
const DECIMAL = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;

export async function showAgain({ show, signal, service, query }, id) {
  const job = await json(`jobs/${id}`, { signal });
  const hasPair = job.solution?.gap != null;
  const name = field("Name", "name", { maxlength: 200, value: job.name });
  const options = optionFields(service, name, job.options);
  const warm = h("input", { type: "checkbox", checked: hasPair, disabled: !hasPair });
  const editor = changeEditor(job, signal);
  const [error, solve] = [h("p.error", { role: "alert" }), h("button.primary", null, "Solve")];
  const inherited = changesOf(job).length;
  const about = inherited ? `On top of this job’s ${count(inherited, "change")}` : "The model is not sent again";
  const form = h(
    "form.run.again",
    { onsubmit },
    h("header.title", null, h("h1", null, "Run again")),
    job.solution && card("what-if", "What if", `Change costs and bounds by name. ${about}.`, null, editor.element),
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
    const body = JSON.stringify({
      name: form.elements.name.value,
      options: { ...options.read(), ...(warm.checked ? {} : { warm_start: null }) },
      changes: editor.read(),
    });
    const headers = { "Content-Type": "application/json" };
    start(solve, error, () => json(`jobs/${id}/rerun`, { method: "POST", body, headers, signal }));
  }

  show("Run again", backLink(`#/jobs/${id}`, job.name), form);
  if (job.solution) await editor.open(query.get("kind"), query.get("name"));
}

function changeEditor({ id }, signal) {
  const [chosen, body] = [new Map(), h("tbody")];
  const head = ["Name", ...Object.values(PARTS), ""].map((text) => h("th", { scope: "col" }, text));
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
      const inputs = Object.keys(PARTS).map(
        (part) => (part !== "cost" || entry.kind === "column") && input(entry, part),
      );
      const onclick = () => (chosen.delete(key), line.remove(), (table.hidden = !chosen.size));
      const about = { type: "button", "aria-label": `Leave ${entry.name} as it is`, onclick };
      const line = h(
        "tr",
        null,
        nameCell(entry),
        inputs.map(cell),
        cell(h("button.quiet.square", about, icon("close"))),
      );
      chosen.set(key, { entry, inputs: inputs.filter(Boolean) });
      body.append(line);
    }
    table.hidden = false;
    chosen
      .get(key)
      .inputs.at(entry.kind === "row" && entry.lower == null ? 1 : 0)
      .focus();
  }

  function read() {
    const typed = ({ entry, inputs }) =>
      inputs
        .filter(({ value }) => value.trim())
        .map(({ dataset: { part }, value }) => ({ ...entry, part, value: parsed(value, part) }));
    return asChanges([...chosen.values()].flatMap(typed));
  }

  async function open(kind, name) {
    search.refresh();
    if (!kind || !name) return;
    const { entries } = await json(`jobs/${id}/values?${new URLSearchParams({ kind, name, limit: 1 })}`, { signal });
    if (entries[0]?.name === name) add(entries[0]);
  }

  return { element: h("div", null, table, search.element), read, open };
}

/** It shows the present value until another is typed. */
function input(entry, part) {
  const present = part === "cost" ? number(entry.cost) : bound(entry[part], part);
  const advice = `Type a number with a decimal point, such as 1250.5${part === "cost" ? "" : ", or “none”"}.`;
  const element = h("input", {
    "data-part": part,
    "aria-label": `${PARTS[part]} of ${entry.name}`,
    placeholder: entry.has_bounds ? present : "",
    autocomplete: "off",
    oninput: () =>
      element.setCustomValidity(element.value.trim() && parsed(element.value, part) === undefined ? advice : ""),
  });
  return element;
}

/** Null for no bound, and undefined for what makes no sense. */
function parsed(typed, part) {
  const text = typed.trim().replace("−", "-");
  if (DECIMAL.test(text)) return Number.isFinite(Number(text)) ? Number(text) : undefined;
  const wrongWay = text !== "none" && text.startsWith("-") !== (part === "lower");
  return part !== "cost" && NO_BOUND.test(text) && !wrongWay ? null : undefined;
}
