// The page that `arrowlp report` writes: one run, from the data that the page itself holds.

import { frame } from "./frame.js";
import { Trace } from "./trace.js";
import { runView } from "./view.js";

const { job, rounds, faults, report, picture, explanation, verified } = JSON.parse(
  document.getElementById("run").textContent,
);
const trace = new Trace();
// A fault names the last round before it.
const events = [...rounds.map((round) => ["round", round]), ...faults.map((fault) => ["fault", fault])];
for (const [kind, data] of events.sort(([, a], [, b]) => a.round - b.round)) trace.add(kind, data);

const view = runView({ verified });
frame(null).append(view.element);
view.update({ job, trace, report, picture, explanation, sketched: true, elapsed: job.solution.seconds.total });
