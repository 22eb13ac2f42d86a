// Solving an infeasible model with the least change of the rows that the user lets give way.

import { fill, h, icon } from "../run/dom.js";
import { post, requestKeys } from "./api.js";
import { start } from "./submit.js";

export function repairForm(id, signal) {
  const about = { rows: 2, placeholder: "All rows. Or a name on each line, or a pattern such as demand*", oninput };
  const [rows, label, error] = [h("textarea", about), h("span"), h("p.error", { role: "alert" })];
  const [solve, keyOf] = [h("button.primary", null, icon("again"), label), requestKeys()];
  const element = h(
    "form.repair",
    { onsubmit, hidden: true },
    h("label.field", null, "Rows that may give way", rows),
    h("div.actions", null, solve, error),
  );
  const named = () => [...new Set(rows.value.split("\n").map((line) => line.trim()))].filter(Boolean);

  function oninput() {
    fill(label, named().length ? "Solve with the least change of these rows" : "Solve with the least change");
  }

  function onsubmit(event) {
    event.preventDefault();
    start(solve, error, () => post(`jobs/${id}/rerun`, { repair: { rows: named() } }, keyOf, signal));
  }

  /** A button that adds a row to the list. */
  function allowing(name) {
    const onclick = () => ((rows.value = [...new Set([...named(), name])].join("\n")), oninput());
    return h("button.small", { type: "button", "aria-label": `Let ${name} give way`, onclick }, "Let it give way");
  }

  oninput();
  return { element, allowing, update: (job) => (element.hidden = job.status !== "infeasible") };
}
