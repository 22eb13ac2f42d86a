// Searching a job's columns and rows by name. The service searches, since there may be millions.

import { cell, fill, h, nameCell, segmented } from "../run/dom.js";
import { number } from "../run/format.js";
import { json } from "./api.js";
import { keepDoing } from "./live.js";

const KINDS = { "": "All", column: "Columns", row: "Rows" };
const TYPING_PAUSE = 250;

/**
 * `headings` stand after "Name", and `cells(entry)` gives what stands under them. `fixed` is added to each query.
 * `refresh` asks again; nothing is asked before its first call.
 */
export function lookup({ id, label, headings, cells, fixed = {}, size = 10, none = "No name matches.", signal }) {
  const query = { name: "", kind: "", offset: 0 };
  const choose = (change) => (Object.assign(query, { offset: 0 }, change), refresh());
  let [timer, asking] = [null, null];
  const input = h("input", {
    type: "search",
    placeholder: "Search by name",
    "aria-label": label,
    maxlength: 1000,
    oninput: () => {
      clearTimeout(timer);
      timer = setTimeout(() => choose({ name: input.value.trim() }), TYPING_PAUSE);
    },
    onkeydown: (event) => event.key === "Enter" && event.preventDefault(),
  });
  const turn = (text, by) =>
    h("button.small", { type: "button", onclick: () => choose({ offset: query.offset + by * size }) }, text);
  const [body, place, back, on] = [h("tbody"), h("span.muted", { role: "status" }), turn("Back", -1), turn("Next", 1)];
  const head = ["Name", ...headings].map((text) => h("th", { scope: "col" }, text));
  const table = h("table", null, h("thead", null, h("tr", null, head)), body);
  const kinds = segmented("Kind", KINDS, "", (kind) => choose({ kind }));
  const footer = h("footer.pages", null, place, back, on);
  const element = h("div.lookup", null, h("div.filters", null, input, kinds), h("div.scroll", null, table), footer);

  async function refresh() {
    asking?.abort();
    const abort = AbortSignal.any([signal, (asking = new AbortController()).signal]);
    const asked = Object.entries({ ...query, ...fixed, limit: size }).filter(([, value]) => value);
    element.ariaBusy = "true";
    const ask = async () => {
      draw(await json(`jobs/${id}/values?${new URLSearchParams(asked)}`, { signal: abort }), none);
      return false;
    };
    try {
      await keepDoing(ask, 0, abort);
    } catch (error) {
      if (!abort.aborted) draw({ total: 0, entries: [] }, error.message);
    }
  }

  function draw({ total, entries }, whyNone) {
    const line = (entry) => h("tr", null, nameCell(entry), cells(entry).map(cell));
    const last = query.offset + entries.length;
    body.replaceChildren(...entries.map(line));
    fill(place, total ? `${number(query.offset + 1)}–${number(last)} of ${number(total)}` : whyNone);
    [table.hidden, back.disabled, on.disabled] = [!total, query.offset === 0, last >= total];
    back.hidden = on.hidden = back.disabled && on.disabled;
    element.ariaBusy = null;
  }

  return { element, refresh };
}
