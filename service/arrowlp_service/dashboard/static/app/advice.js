// The solver's messages speak of flags and commands. On a page they name the form's fields instead.

import { OPTION_NAMES } from "./options.js";

const option = (name) => `“${OPTION_NAMES[name]}”`;
const WORDINGS = [
  [/(Pass |Use )?--relax( \(relax=True in Python\))?/g, (_, verb) => `${verb ? "Tick" : "Ticking"} ${option("relax")}`],
  [/--scenarios N( --seed S)?/g, option("scenarios")],
  [/--scenarios(?= samples)/g, option("scenarios")],
  [/Use more machines, or --method level/g, "Choose the method “level”"],
  [/Set (ARROWLP_\w+) to raise the limit/g, "The service’s operator can raise the limit"],
  [/ \(arrowlp explain says more\)|: arrowlp inspect shows their ranges/g, ""],
];

export function inPageTerms(text) {
  return text && WORDINGS.reduce((worded, [pattern, words]) => worded.replace(pattern, words), text);
}

export function withPageAdvice(job) {
  const solution = job.solution && { ...job.solution, message: inPageTerms(job.solution.message) };
  return { ...job, solution, error: inPageTerms(job.error), warnings: job.warnings.map(inPageTerms) };
}
