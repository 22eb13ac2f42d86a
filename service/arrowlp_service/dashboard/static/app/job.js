// One job, followed through its events.

import { backLink, fill, h, icon, notice } from "../run/dom.js";
import { ago } from "../run/format.js";
import { endsByRay, isLive } from "../run/status.js";
import { Trace } from "../run/trace.js";
import { runView } from "../run/view.js";
import { withPageAdvice } from "./advice.js";
import { download, json, request, secondsSince } from "./api.js";
import { logCard, modelCard, originCard, valuesByName } from "./details.js";
import { Events, keepDoing, paced } from "./live.js";
import { repairForm } from "./repair.js";

const FORMATS = { json: "JSON", npz: "NumPy", sol: "HiGHS", csv: "Table" };

export async function showJob({ show, signal, service }, id) {
  const run = { job: null, trace: new Trace(), report: null, picture: null };
  const trouble = h("div.notices");
  const controls = jobControls(run, trouble, () => redraw());
  const [origin, values, log] = [originCard(signal), valuesByName(id, signal), logCard(id, signal)];
  const again = h("a.button", { href: `#/jobs/${id}/again` }, icon("again"), "Run again");
  const [sweep, mend] = [h("a.button", { href: `#/jobs/${id}/sweep` }, "Sweep"), repairForm(id, signal)];
  const view = runView({
    actions: h("div.actions", null, controls.stop, sweep, again),
    downloads: controls.downloads,
    mend,
    above: origin.element,
    below: [values.element, modelCard(id, signal), log.element],
    signal,
  });
  const page = h("div", null, h("div.crumbs", null, backLink(), controls.remove), trouble, view.element);
  let [stale, past] = [true, 0];

  const redraw = paced(() => {
    const { job } = run;
    // The past comes in a rush: to draw it bit by bit would only slow it.
    if (!job || events.lastId < past) return;
    if (!page.isConnected) show(job.name, page);
    const elapsed = job.started_at && secondsSince(job.started_at) - (job.ended_at ? secondsSince(job.ended_at) : 0);
    const byline = [service.tokens && job.owner, `submitted ${ago(secondsSince(job.created_at))}`, job.id];
    for (const part of [controls, origin, values, mend]) part.update(job);
    view.update({ ...run, job: withPageAdvice(job), elapsed, byline });
    [again.hidden, sweep.hidden] = [isLive(job), isLive(job) || !job.solution];
    log.update(events.lastId);
  }, signal);

  const events = new Events(id, (kind, data) => {
    run.trace.add(kind, data);
    stale ||= kind !== "round" && events.lastId > run.job?.last_event_id;
    redraw();
  });

  async function refresh() {
    const job = await json(`jobs/${id}`, { signal });
    const part = (name) =>
      json(`jobs/${id}/${name}`, { signal }).catch((error) => (error.status === 409 ? null : Promise.reject(error)));
    const changed = (pick) => JSON.stringify(pick(job)) !== JSON.stringify(run.job && pick(run.job));
    [run.report, run.picture, run.explanation] = await Promise.all([
      job.solution && changed((one) => one.solution) ? part("report") : run.report,
      job.model && changed((one) => [one.model, one.structure]) ? part("picture") : run.picture,
      endsByRay(job) && changed((one) => one.status) ? part("explanation") : run.explanation,
    ]);
    past ||= job.last_event_id;
    run.job = job;
    stale = events.lastId > job.last_event_id;
  }

  const clock = setInterval(redraw, 1000);
  try {
    await Promise.all([
      keepDoing(() => events.read(signal).then(() => !events.ended), 0, signal),
      keepDoing(
        async () => {
          if (stale) await refresh().then(redraw);
          return stale || isLive(run.job);
        },
        250,
        signal,
      ),
    ]);
  } finally {
    clearInterval(clock);
  }
}

function jobControls(run, trouble, redraw) {
  /** A button that rests while its work goes on, and says why that failed. */
  const button = (selector, failure, work, ...label) => {
    const element = h(
      selector,
      {
        onclick: async () => {
          if (element.ariaDisabled) return;
          element.ariaDisabled = "true";
          fill(trouble);
          await work().catch((error) => {
            fill(trouble, notice("bad", failure, h("p", null, error.message)));
            trouble.scrollIntoView({ block: "center" });
          });
          element.ariaDisabled = null;
          redraw();
        },
      },
      ...label,
    );
    return element;
  };
  const stopText = h("span");
  const stop = button(
    "button",
    "The job was not stopped",
    () => request(`jobs/${run.job.id}/cancel`, { method: "POST" }),
    icon("stop"),
    stopText,
  );
  const remove = button(
    "button.quiet.small.danger",
    "The job was not deleted",
    async () => {
      if (!confirm(`Delete “${run.job.name}”, with its model and its solution?`)) return;
      await request(`jobs/${run.job.id}`, { method: "DELETE" });
      location.hash = "#/";
    },
    "Delete",
  );
  const choices = Object.entries(FORMATS).map(([value, name]) => h("option", { value }, `${name} (.${value})`));
  const format = h("select", { "aria-label": "Format" }, choices);
  const network = h("option", { value: "nc" }, "Solved network (.nc)");
  const save = button(
    "button.primary",
    "The download failed",
    () => download(run.job, format.value),
    icon("download"),
    "Download",
  );
  const downloads = h("div.downloads", null, format, save);

  function update(job) {
    const hasPair = job.solution?.objective != null;
    fill(stopText, job.state === "queued" ? "Cancel" : hasPair ? "Stop and keep this solution" : "Stop");
    stop.hidden = !isLive(job);
    stop.disabled = job.cancel_requested;
    remove.hidden = isLive(job);
    if (job.model_kind === "network" && !network.parentNode) format.append(network);
    downloads.hidden = !hasPair && !endsByRay(job);
  }

  return { stop, remove, downloads, update };
}
