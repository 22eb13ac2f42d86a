// The dashboard: who is signed in, and which view the address asks for.

import { fill, h, notice } from "../run/dom.js";
import { frame } from "../run/frame.js";
import { showAgain } from "./again.js";
import { Refusal, hasToken, isUploading, json, setToken } from "./api.js";
import { showComparison } from "./compare.js";
import { showJob } from "./job.js";
import { showJobs } from "./jobs.js";
import { keepDoing } from "./live.js";
import { showSignIn } from "./signin.js";
import { showNewJob } from "./submit.js";
import { showSweep } from "./sweep.js";
import { showNewSweep } from "./sweep_form.js";

const VIEWS = [
  [/^\/?$/, showJobs],
  [/^\/new$/, showNewJob],
  [/^\/jobs\/([\w-]+)$/, showJob],
  [/^\/jobs\/([\w-]+)\/again$/, showAgain],
  [/^\/jobs\/([\w-]+)\/sweep$/, showNewSweep],
  [/^\/sweep\/([\w,-]+)$/, showSweep],
  [/^\/compare\/([\w,-]+)$/, showComparison],
];

const connection = h("span.connection", { role: "status" });
const account = h("span.account");
const main = frame("#/", h("a.tab", { href: "#/" }, "Jobs"), h("a.tab", { href: "docs" }, "API"), connection, account);
let needsToken = document.documentElement.dataset.tokens === "on";
let [service, current] = [null, null];

/** A view is given its place, a signal that says when it closes, and what the address holds. */
async function route(reason) {
  current?.abort();
  const closer = (current = new AbortController());
  const { signal } = closer;
  const [path, query] = location.hash.slice(1).split("?");
  const show = (title, ...children) => {
    if (signal.aborted) return;
    document.title = `${title} · arrowlp`;
    main.replaceChildren(...children);
  };
  fill(connection);
  if (needsToken && !hasToken()) return showSignIn({ show, reason, onDone: () => route() });
  show("Loading", h("p.placeholder.loading", { role: "status" }, "Loading…"));
  try {
    if (!service) await keepDoing(() => greet(signal), 0, signal);
    const [pattern, view] = VIEWS.find(([candidate]) => candidate.test(path)) ?? [];
    if (!view) throw new Refusal(404, "The dashboard has no such page.");
    if (!signal.aborted)
      await view({ show, signal, service, query: new URLSearchParams(query) }, path.match(pattern)[1]);
  } catch (error) {
    const title = error.status === 404 ? "Not found" : "This page cannot be shown";
    show(
      title,
      notice("bad", title, h("p", null, error.message), h("p", null, h("a", { href: "#/" }, "Back to the jobs"))),
    );
    if (!signal.aborted && !(error instanceof Refusal)) reportError(error);
    closer.abort();
  }
}

async function greet(signal) {
  service = await json("service", { signal });
  const leave = h("button.quiet", { onclick: () => mayLeave() && signOut() }, "Sign out");
  account.replaceChildren(...(service.tokens ? [h("span.owner", null, service.owner), leave] : []));
  return false;
}

function mayLeave() {
  return !isUploading() || confirm("Your model is still being uploaded. Leave this page, and lose the upload?");
}

function signOut(reason) {
  [service, needsToken] = [null, true];
  setToken("");
  account.replaceChildren();
  route(reason);
}

addEventListener("unauthorized", () => signOut(hasToken() ? "The service does not know that token." : ""));
addEventListener("connection", ({ detail: error }) => {
  const busy = error?.status === 429;
  fill(
    connection,
    error && h("span.pill.warn", { title: error.message }, busy ? "Too many open pages" : "Reconnecting…"),
  );
});
addEventListener("beforeunload", (event) => isUploading() && event.preventDefault());
addEventListener("hashchange", ({ oldURL }) => {
  if (!mayLeave()) return history.pushState(null, "", oldURL);
  scrollTo(0, 0);
  main.focus({ preventScroll: true });
  route();
});
// A file dropped beside its target would make the browser leave the page.
for (const name of ["dragover", "drop"]) {
  addEventListener(name, (event) => event.dataTransfer.types.includes("Files") && event.preventDefault());
}
route();
