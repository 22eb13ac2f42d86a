// Where the time went: by part, by worker and by block.

import { h, legend } from "./dom.js";
import { duration, number } from "./format.js";
import { isLive } from "./status.js";

const SHOWN_BLOCKS = 5;
const SHOWN_WORKERS = 8;

export function timing({ job, trace, report }) {
  const seconds = job.solution?.seconds ?? {};
  const whole = job.solution?.method === "highs";
  const parts = [
    ["idle", "Reading and starting", (seconds.read ?? 0) + (seconds.start ?? 0)],
    ["series-1", whole ? "HiGHS" : "Blocks", Math.max(trace.blockSeconds, seconds.blocks ?? 0)],
    ["series-2", whole ? "Checking" : "Master", Math.max(trace.masterSeconds, seconds.master ?? 0)],
  ].filter((part) => part[2] > 0);
  const total = parts.reduce((sum, part) => sum + part[2], 0);
  const stack = parts.map(([color, , time]) =>
    h("i", { style: { flexGrow: time / total, background: `var(--${color})` } }),
  );
  const shares = parts.map(([color, name, time]) => {
    const share = h("span.muted", null, `${Math.round((100 * time) / total)}%`);
    return h("li", null, legend([[color, name, "box"]]), h("span", null, duration(time)), share);
  });

  const workers = ((!whole && report?.worker_seconds) || []).map((time, index) => [`Worker ${index + 1}`, time]);
  const crowded = workers.length > SHOWN_WORKERS;
  if (crowded) workers.sort((a, b) => b[1] - a[1]);
  const blocks = (report?.slowest_blocks ?? []).map(({ block, seconds: time }) => [`Block ${block}`, time]);
  // These times come with a solution, which may be many rounds behind the shares above.
  const since = isLive(job) && report ? `, up to round ${number(report.solution.rounds)}` : "";
  return [
    h("div.stack", { "aria-hidden": "true" }, stack),
    h("ul.shares", null, shares),
    bars((crowded ? `Busiest of ${workers.length} workers` : "Workers") + since, workers.slice(0, SHOWN_WORKERS)),
    bars(`Slowest blocks${since}`, blocks.slice(0, SHOWN_BLOCKS)),
    isLive(job) && !blocks.length && h("p.muted", null, "The times of workers and blocks are not known yet."),
  ];
}

function bars(title, entries) {
  const most = Math.max(...entries.map(([, time]) => time)) || 1;
  const row = ([name, time]) => {
    const bar = h("span.meter", null, h("i", { style: { width: `${(100 * time) / most}%` } }));
    return h("li", null, h("span", null, name), bar, h("span", null, duration(time)));
  };
  return entries.length > 0 && [h("h3", null, title), h("ul.bars", null, entries.map(row))];
}
