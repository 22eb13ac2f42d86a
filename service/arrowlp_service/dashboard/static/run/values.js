// A list of named values, largest first, with a filter.

import { card, fill, h } from "./dom.js";
import { number } from "./format.js";

const FILTER_FROM = 12;

export function valuesCard(name, title, heading) {
  const filter = h("input", { type: "search", placeholder: "Filter", "aria-label": `Filter ${title}`, oninput: draw });
  const [subtitle, body] = [h("span"), h("tbody")];
  const head = h("thead", null, h("tr", null, h("th", null, "Name"), h("td"), h("th", null, heading)));
  const list = h("div.scroll", { tabindex: 0, role: "group", "aria-label": title }, h("table", null, head, body));
  const element = card(`values.${name}`, title, subtitle, filter, list);
  let [shown, entries] = [null, []];

  function update(values) {
    element.hidden = !values?.total;
    if (element.hidden || values === shown) return;
    shown = values;
    entries = values.entries.toSorted((a, b) => Math.abs(b.value) - Math.abs(a.value));
    filter.hidden = entries.length < FILTER_FROM;
    const all = entries.length === values.total;
    const some = `The ${number(entries.length)} largest of ${number(values.total)}`;
    fill(subtitle, !all ? some : values.total > 1 && `All ${number(values.total)}, largest first`);
    draw();
  }

  function draw() {
    const wanted = filter.value.trim().toLowerCase();
    const most = Math.abs(entries[0]?.value) || 1;
    const rows = entries
      .filter((entry) => entry.name.toLowerCase().includes(wanted))
      .map(({ name: text, value }) => {
        const bar = h("i", { style: { width: `${(100 * Math.abs(value)) / most}%` } });
        const cells = [h("td", null, h("span.meter", null, bar)), h("td", null, number(value, 6))];
        return h("tr", null, h("th", { scope: "row" }, text), cells);
      });
    fill(body, rows.length ? rows : h("tr", null, h("td.muted.none", null, "No name matches.")));
  }

  return { element, update };
}
