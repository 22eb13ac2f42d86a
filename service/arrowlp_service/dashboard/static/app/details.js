// What only the service can add to a job's page: where the job came from, its values by name, its model and its log.

import { changesOf, changesTable } from "../run/changes.js";
import { card, fill, h } from "../run/dom.js";
import { bound, count, number } from "../run/format.js";
import { isLive } from "../run/status.js";
import { inPageTerms } from "./advice.js";
import { jobOrNone, json, overNetwork, request, save } from "./api.js";
import { termsOf } from "./inputs.js";
import { lookup } from "./lookup.js";

const SHOWN_EVENTS = 500;
/** A larger solution takes the service seconds to read, so a running job's later ones are not fetched unasked. */
const MOST_FOLLOWED = 50_000;

export function originCard(signal) {
  const [links, table] = [h("div.actions"), h("div")];
  const element = card("origin", "Run again from an earlier job", null, links, table);
  let asked = null;

  function update(job) {
    element.hidden = !job.parent;
    if (!job.parent) return;
    asked ??= jobOrNone(job.parent, signal).then(
      (parent) => fill(links, parent ? linksTo(job) : h("span.muted", null, "That job has been deleted.")),
      () => (asked = null),
    );
    const changes = changesTable(changesOf(job));
    fill(table, changes, job.repair ? repairOf(job) : !changes && h("p.muted", null, "The model is unchanged."));
  }

  return { element, update };
}

function linksTo({ parent, id }) {
  return [
    h("a.button.small", { href: `#/jobs/${parent}` }, "Earlier job"),
    h("a.button.small", { href: `#/compare/${parent},${id}` }, "Side by side"),
  ];
}

function repairOf(job) {
  const { rows, moved, total, largest } = job.repair;
  const among = rows.length ? ` among ${rows.slice(0, 5).join(", ")}${rows.length > 5 ? " and others" : ""}` : "";
  if (moved == null)
    return h("p.muted", null, `${isLive(job) ? "Looking for the least" : "It found no"} change of rows${among}.`);
  const some = moved > largest.length ? ` These are the largest, and the result file has all.` : "";
  const text = `The least change${among} moves ${count(moved, "row")}, by ${number(total, 6)} in all.${some}`;
  return [h("p.muted", null, text), changesTable(largest)];
}

export function valuesByName(id, signal) {
  const change = ({ kind, name }) => {
    const href = `#/jobs/${id}/again?${new URLSearchParams({ kind, name })}`;
    return h("a", { href, "aria-label": `What if ${name} changed` }, "What if");
  };
  const inputs = ({ has_bounds, cost, lower, upper }) =>
    has_bounds ? [cost == null ? "" : number(cost), bound(lower, "lower"), bound(upper, "upper")] : ["–", "–", "–"];
  const search = lookup({
    id,
    label: "Search values and prices",
    headings: ["Value", "Price", "Cost", "Lower", "Upper", ""],
    cells: (entry) => [number(entry.value, 7), number(entry.dual, 6), ...inputs(entry), change(entry)],
    signal,
  });
  const [subtitle, renew] = [h("span"), h("button.small", { onclick: () => show() }, "Show the latest solution")];
  const element = card("search", "Values and prices", subtitle, renew, search.element);
  let [latest, shown] = [null, null];
  const versionOf = (job) => job && `${job.solution.number} ${isLive(job)}`;

  function show() {
    shown = latest;
    search.refresh();
    update(latest);
  }

  function update(job) {
    element.hidden = job.solution?.objective == null;
    if (element.hidden) return;
    latest = job;
    const isBehind = versionOf(shown) !== versionOf(job);
    if (isBehind && (!shown || !isLive(job) || job.model.rows + job.model.columns <= MOST_FOLLOWED)) return show();
    const age = isLive(job) && ` These are of round ${number(shown.solution.rounds)} or later, and not final.`;
    fill(subtitle, "A row’s value is its activity, and a column’s price its reduced cost. ", termsOf(job), age);
    renew.hidden = !isBehind;
  }

  return { element, update };
}

/** With its result, the model is all that `verify` needs. */
export function modelCard(id, signal) {
  const [buttons, error] = [h("div.actions"), h("p.error", { role: "alert" })];
  const subtitle = "As it was sent. A result records any changes, so it can be verified on these files";
  const fail = (refused) => signal.aborted || fill(error, refused.message);
  const button = ([part, name]) =>
    h("button.small", { onclick: () => save(`jobs/${id}/model?part=${part}`, name).catch(fail) }, `Save ${name}`);
  json(`jobs/${id}/files`, { signal }).then((files) => fill(buttons, Object.entries(files).map(button)), fail);
  return card("model", "Model", subtitle, null, buttons, error);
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
      .then(async (response) => fill(text, inPageTerms(await overNetwork(response.text()))))
      .catch(fail);
    if (atEnd) text.scrollTop = text.scrollHeight;
    loading = false;
    setTimeout(load, 500);
  }

  return { element, update: (lastEventId) => ((wanted = lastEventId), load()) };
}
