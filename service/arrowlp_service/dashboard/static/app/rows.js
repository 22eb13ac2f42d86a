// A job as a row of the list.

import { h } from "../run/dom.js";
import { ago, compact, count, duration, number, scientific } from "../run/format.js";
import { gapOf, objectiveOf, statusPill } from "../run/status.js";
import { secondsSince } from "./api.js";

const COLUMNS = {
  tick: "Compare",
  name: "Job",
  state: "State",
  owner: "Owner",
  size: "Size",
  objective: "Objective",
  gap: "Gap",
  curve: "Resolution",
  time: "Time",
};
const [WIDTH, HEIGHT, MARGIN] = [120, 30, 3];

export function tableHead() {
  const heading = ([key, text]) =>
    h(`th.${key}`, { scope: "col" }, key === "tick" ? h("span.unseen", null, text) : text);
  return h("thead", null, h("tr", null, Object.entries(COLUMNS).map(heading)));
}

export function jobRow({ id, name, owner }, ticked, onTick) {
  const onchange = (event) => onTick(id, event.target.checked);
  const cells = Object.fromEntries(Object.keys(COLUMNS).map((key) => [key, h(`td.${key}`)]));
  const when = h("small");
  cells.tick.append(
    h("label", null, h("input", { type: "checkbox", checked: ticked, "aria-label": `Compare ${name}`, onchange })),
  );
  cells.name.append(h("a", { href: `#/jobs/${id}`, title: name }, name), when);
  cells.owner.append(owner);
  let [seen, undrawn, nearScreen] = [null, null, !window.ContentVisibilityAutoStateChangeEvent];

  function update(job) {
    const spent = job.started_at && secondsSince(job.started_at) - (job.ended_at ? secondsSince(job.ended_at) : 0);
    write(when, ago(secondsSince(job.created_at)));
    if (seen === job.last_event_id && job.ended_at) return;
    write(cells.time, duration(job.ended_at || !spent ? spent : Math.round(spent)));
    if (seen === job.last_event_id) return;
    seen = job.last_event_id;
    const blocks = job.structure?.blocks > 1 ? [h("small", null, count(job.structure.blocks, "block"))] : [];
    write(cells.objective, number(objectiveOf(job), 7));
    write(cells.gap, scientific(gapOf(job, job.round)));
    cells.state.replaceChildren(statusPill(job));
    cells.size.replaceChildren(job.model ? count(job.model.nonzeros, "nonzero", compact) : "–", ...blocks);
    undrawn = job;
    drawCurve();
  }

  /** Of a thousand curves, only those near the screen are worth their time. */
  function drawCurve() {
    if (!undrawn || !nearScreen) return;
    cells.curve.replaceChildren(sparkline(undrawn));
    undrawn = null;
  }

  function oncontentvisibilityautostatechange({ skipped }) {
    nearScreen = !skipped;
    drawCurve();
  }

  return { element: h("tr", { oncontentvisibilityautostatechange }, Object.values(cells)), update };
}

function write(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

function sparkline({ curve, state }) {
  const points = curve.filter((point) => point.resolution > 0);
  if (points.length < 2) return "";
  const heights = points.map((point) => Math.log10(point.resolution));
  const top = Math.max(...heights);
  // At least three decades, so that a job that makes no headway looks flat.
  const depth = Math.max(3, top - Math.min(...heights));
  const places = points.map((point, i) => [
    Math.round(10 * (MARGIN + ((WIDTH - 2 * MARGIN) * point.round) / points.at(-1).round)) / 10,
    Math.round(10 * (MARGIN + ((HEIGHT - 2 * MARGIN) * (top - heights[i])) / depth)) / 10,
  ]);
  const [[cx, cy], label] = [places.at(-1), `Resolution ${scientific(points.at(-1).resolution)}`];
  const about = { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": label };
  const shapes = [h("path", { d: `M${places.join("L")}` }), h("circle", { cx, cy, r: 2.25 })];
  return h(state === "running" ? "svg.spark.live" : "svg.spark", about, shapes);
}
