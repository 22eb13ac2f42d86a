// The page that `arrowlp report` writes: one run, from the data that the page itself holds.

import { frame } from "./frame.js";
import { Trace } from "./trace.js";
import { runView } from "./view.js";

const { job, rounds, faults, report, picture, verified, byline } = JSON.parse(
  document.getElementById("run").textContent,
);
const trace = new Trace();
for (const round of rounds) trace.add("round", round);
for (const fault of faults) trace.add("fault", fault);

const view = runView({ verified });
frame(null).append(view.element);
view.update({ job, trace, report, picture, byline, sketched: true, elapsed: job.solution.seconds.total });
