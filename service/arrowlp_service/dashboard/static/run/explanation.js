// Why a model is infeasible or unbounded, and the least change that would mend it.

import { card, fill, h } from "./dom.js";
import { count, number } from "./format.js";

const MOST_SHOWN = 200;

/** `mend` is a button that runs the job again with the repair, where there is a service to do that. */
export function explanationCard(mend) {
  const [subtitle, body] = [h("span"), h("div")];
  const element = card("explanation", "Explanation", subtitle, null, body, mend && h("div.actions", null, mend));
  let shown = null;

  function update(explanation) {
    element.hidden = !explanation;
    if (!explanation || explanation === shown) return;
    shown = explanation;
    const { conflict, repair, runaway, irreducible } = explanation;
    const least = irreducible ? "None of them can be left out." : "Fewer of them may be enough.";
    if (mend) mend.hidden = !repair;
    if (explanation.status === "unbounded") {
      fill(subtitle, `These columns can move together for ever. ${least} Is a bound, a row or a cost missing?`);
      return fill(
        body,
        table(["Rate"], runaway, ({ rate }) => [number(rate, 6)]),
      );
    }
    const cells = ({ side, bound, relaxed }) =>
      [bound, relaxed].map((value) => `${side === "lower" ? "≥" : "≤"} ${number(value, 10)}`);
    fill(subtitle, `These cannot all hold. ${least}`);
    fill(
      body,
      table(["Bound", "Would hold at"], conflict, cells),
      repair && [
        h("h3", null, "The least change of rows that makes the whole model feasible"),
        table(["Bound", "Becomes"], repair, cells),
      ],
    );
  }

  return { element, update };
}

function table(headings, members, cells) {
  const blocks = members.some((member) => member.block != null);
  const line = (member) =>
    h(
      "tr",
      null,
      h("th", { scope: "row" }, member.name, h("small", null, member.kind ?? "column")),
      [...cells(member), ...(blocks ? [String(member.block ?? "linking")] : [])].map((text) => h("td", null, text)),
    );
  const head = ["Name", ...headings, blocks && "Block"].map((text) => text && h("th", { scope: "col" }, text));
  const lines = h("tbody", null, members.slice(0, MOST_SHOWN).map(line));
  const more = members.length > MOST_SHOWN && h("p.muted", null, `and ${count(members.length - MOST_SHOWN, "other")}`);
  return h("div.scroll.lookup", null, h("table", null, h("thead", null, h("tr", null, head)), lines), more);
}
