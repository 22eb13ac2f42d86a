// Why a model is infeasible or unbounded, and the least change that would mend it.

import { card, cell, fill, h } from "./dom.js";
import { count, number } from "./format.js";

const MOST_SHOWN = 200;

/** `mend` is a form that runs the job again with a repair, where there is a service to do that. */
export function explanationCard(mend) {
  const [subtitle, body] = [h("span"), h("div")];
  const element = card("explanation", "Explanation", subtitle, null, body, mend?.element);
  let shown = null;

  function update(explanation) {
    element.hidden = !explanation && (!mend || mend.element.hidden);
    if (!explanation || explanation === shown) return;
    shown = explanation;
    const { conflict, repair, runaway, irreducible } = explanation;
    const least = irreducible ? "None of them can be left out." : "Fewer of them may be enough.";
    if (explanation.status === "unbounded") {
      fill(subtitle, `These columns can move together for ever. ${least} Is a bound, a row or a cost missing?`);
      return fill(
        body,
        table(["Rate"], runaway, ({ rate }) => [number(rate, 6)]),
      );
    }
    const cells = ({ side, bound, relaxed }) =>
      [bound, relaxed].map((value) => `${side === "lower" ? "≥" : "≤"} ${number(value, 10)}`);
    const others = "Moving any one as shown ends this conflict, but the model may have others.";
    const allow = (member) => (mend ? [member.kind === "row" ? mend.allowing(member.name) : ""] : []);
    fill(subtitle, `These cannot all hold. ${least} ${others}`);
    fill(
      body,
      table(["Bound", "Would hold at", mend && " "], conflict, (member) => [...cells(member), ...allow(member)]),
      repair && [
        h("h3", null, "The least change of rows that ends all conflicts"),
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
      [...(blocks ? [String(member.block ?? "linking")] : []), ...cells(member)].map(cell),
    );
  const head = ["Name", blocks && "Block", ...headings].map((text) => text && h("th", { scope: "col" }, text));
  const lines = h("tbody", null, members.slice(0, MOST_SHOWN).map(line));
  const more = members.length > MOST_SHOWN && h("p.muted", null, `and ${count(members.length - MOST_SHOWN, "other")}`);
  return h("div.scroll.lookup", null, h("table", null, h("thead", null, h("tr", null, head)), lines), more);
}
