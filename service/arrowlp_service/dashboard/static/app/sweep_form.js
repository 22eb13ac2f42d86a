// Starting a sweep: one cost or bound over a range, with a job for each of its values.

import { FIELDS } from "../run/changes.js";
import { backLink, card, fill, h } from "../run/dom.js";
import { number } from "../run/format.js";
import { json, post, requestKeys } from "./api.js";
import { asChanges, fieldsOf, numberInput, presentText, termsOf } from "./inputs.js";
import { lookup } from "./lookup.js";

export const MOST_STEPS = 25;
const USUAL_STEPS = 5;

export async function showNewSweep({ show, signal }, id) {
  const job = await json(`jobs/${id}`, { signal });
  const [from, to] = [numberInput({ required: true }), numberInput({ required: true })];
  const steps = h("input", { type: "number", min: 2, max: MOST_STEPS, value: USUAL_STEPS, required: true });
  const [field, present, title] = [h("select", { onchange: showPresent }), h("p.muted"), h("span")];
  const [error, solve, keyOf] = [h("p.error", { role: "alert" }), h("button.primary", null, "Solve"), requestKeys()];
  const controls = { What: field, From: from.element, To: to.element, Steps: steps };
  const labels = Object.entries(controls).map(([text, control]) => h("label.field", null, text, control));
  const fields = h("div.fields", null, labels);
  const range = card("upload", "Range", title, null, fields, present, error, h("div.actions", null, solve));
  const pick = (each) =>
    h("button.small", { type: "button", "aria-label": `Sweep ${each.name}`, onclick: () => choose(each) }, "Sweep");
  const search = lookup({
    id,
    label: "Search for what to sweep",
    headings: ["Value", "Price", ""],
    cells: (each) => [number(each.value, 7), number(each.dual, 6), pick(each)],
    size: 5,
    signal,
  });
  const subtitle = `Choose the column or row whose cost or bound is to vary. ${termsOf(job) ?? ""}`;
  const heading = h("header.title", null, h("h1", null, "Sweep"));
  const choice = card("what-if", "Input", subtitle, null, search.element);
  const form = h("form.run.again", { onsubmit }, heading, choice, range);
  let entry = null;

  function choose(chosen) {
    entry = chosen;
    field.replaceChildren(...Object.keys(fieldsOf(entry)).map((value) => h("option", { value }, FIELDS[value])));
    fill(title, `Of the ${entry.kind} ${entry.name}`);
    range.hidden = false;
    showPresent();
    from.element.focus();
  }

  function showPresent() {
    fill(present, entry.has_bounds && `It is ${presentText(entry, field.value)} in this job.`);
  }

  async function onsubmit(event) {
    event.preventDefault();
    if (from.read() === to.read()) return fill(error, "The range needs two different numbers.");
    const [input, made, last] = [{ field: field.value, name: entry.name }, [], steps.valueAsNumber - 1];
    solve.disabled = true;
    fill(error);
    try {
      for (let step = 0; step <= last; step++) {
        const value = Number((from.read() + ((to.read() - from.read()) * step) / last).toPrecision(12));
        made.push((await post(`jobs/${id}/rerun`, { changes: asChanges([{ ...input, value }]) }, keyOf, signal)).id);
      }
      location.hash = `#/sweep/${made.join(",")}?${new URLSearchParams(input)}`;
    } catch (refused) {
      const kept = made.length ? ` ${made.length} of the jobs were made. Solve again to add the others.` : "";
      fill(error, refused.message, kept && ".", kept);
      solve.disabled = false;
    }
  }

  range.hidden = true;
  show("Sweep", backLink(`#/jobs/${id}`, job.name), form);
  search.refresh();
}
