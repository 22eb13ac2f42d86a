// What only the service can add to a job's page: where the job came from, its values by name, and its log.

import { card, fill, h } from "../run/dom.js";
import { number } from "../run/format.js";
import { isLive } from "../run/status.js";
import { overNetwork, request, save } from "./api.js";
import { changesTable } from "./changes.js";
import { bound, lookup } from "./lookup.js";

const SHOWN_EVENTS = 500;

export function originCard() {
  const [links, table] = [h("div.actions"), h("div")];
  const element = card("origin", "Run again from an earlier job", null, links, table);

  function update(job) {
    element.hidden = !job.parent;
    if (!job.parent) return;
    fill(
      links,
      h("a.button.small", { href: `#/jobs/${job.parent}` }, "Earlier job"),
      h("a.button.small", { href: `#/compare/${job.parent},${job.id}` }, "Side by side"),
    );
    fill(table, changesTable(job) || h("p.muted", null, "The model is unchanged."));
  }

  return { element, update };
}

export function valuesByName(id, signal) {
  const change = ({ kind, name }) => {
    const href = `#/jobs/${id}/again?${new URLSearchParams({ kind, name })}`;
    return h("a", { href, "aria-label": `What if ${name} changed` }, "What if");
  };
  const bounds = (entry) => ["lower", "upper"].map((side) => (entry.has_bounds ? bound(entry[side], side) : "–"));
  const search = lookup({
    id,
    label: "Search values and prices",
    headings: ["Value", "Price", "Lower", "Upper", ""],
    cells: (entry) => [number(entry.value, 7), number(entry.dual, 6), ...bounds(entry), change(entry)],
    signal,
  });
  const subtitle = "A row’s value is its activity, and a column’s price its reduced cost";
  const element = card("search", "Values and prices", subtitle, null, search.element);
  let shown = null;

  /** A running job's later solutions are not fetched unasked: a large one takes the service seconds to read. */
  function update(job) {
    element.hidden = job.solution?.objective == null;
    const wanted = element.hidden ? null : isLive(job) ? "first" : "last";
    if (wanted !== shown && (shown = wanted)) search.refresh();
  }

  return { element, update };
}

export function logCard(id, signal) {
  const text = h("pre", { tabindex: 0, "aria-label": "The log’s text" });
  const whole = h(
    "button.small",
    { onclick: () => save(`jobs/${id}/log`, `${id}.log`).catch(fail) },
    "Save the whole log",
  );
  const element = h("details.card.log", { ontoggle: load }, h("summary", null, h("h2", null, "Log")), text, whole);
  let [wanted, loaded, loading] = [0, null, false];

  function fail(error) {
    if (!signal.aborted) fill(text, error.message);
  }

  async function load() {
    if (!element.open || loading || loaded === wanted) return;
    [loading, loaded] = [true, wanted];
    const atEnd = text.scrollTop + text.clientHeight >= text.scrollHeight - 4;
    await request(`jobs/${id}/log?last=${SHOWN_EVENTS}`, { signal })
      .then(async (response) => fill(text, await overNetwork(response.text())))
      .catch(fail);
    if (atEnd) text.scrollTop = text.scrollHeight;
    loading = false;
    setTimeout(load, 500);
  }

  return { element, update: (lastEventId) => ((wanted = lastEventId), load()) };
}
