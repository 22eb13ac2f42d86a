// Starting a job, from files or from an example.

import { backLink, card, fill, h, icon } from "../run/dom.js";
import { bytes, number } from "../run/format.js";
import { post, requestKeys, upload } from "./api.js";
import { field, optionFields } from "./options.js";

const PARTS = [
  ["dec", "blocks", /\.dec(\.(gz|bz2|xz))?$/i],
  ["time", "periods", /\.(tim|time)(\.(gz|bz2|xz))?$/i],
  ["stoch", "random data", /\.(sto|stoch|sce)(\.(gz|bz2|xz))?$/i],
  ["model", "model", /./],
];
/** At its default size an example is over before the eye has found the curve. */
const EXAMPLE_SCALE = 10;
let handedOver = [];

export function openWithFiles(files) {
  handedOver = [...files];
  if (handedOver.length) location.hash = "#/new";
}

export function showNewJob(context) {
  context.show("New job", backLink(), starter(context, h("h1", null, "New job")));
}

export function showWelcome(context) {
  const lead = h("p.muted.byline", null, "Drop in a model, or run an example, and watch its gap close.");
  context.show("Jobs", starter(context, h("div", null, h("h1", null, "No jobs yet"), lead)));
}

export function isFormInUse() {
  return document.querySelector(".start :is(form:focus-within, .files li)") !== null;
}

function starter(context, heading) {
  const name = field("Name", "name", { maxlength: 200, placeholder: "the file’s" });
  const options = optionFields(context.service, name);
  const shared = { ...context, options, name: name.lastChild, keyOf: requestKeys() };
  return h(
    "div.run",
    null,
    h("header.title", null, heading),
    h("div.row.start", null, uploadCard(shared), examplesCard(shared)),
  );
}

function uploadCard({ service, signal, options, keyOf }) {
  const files = new Map();
  const [list, error, meter] = [
    h("ul.files"),
    h("p.error", { role: "alert" }),
    h("progress", { hidden: true, "aria-label": "Upload" }),
  ];
  const picker = h("input.unseen", { type: "file", multiple: true, onchange: () => take(picker.files) });
  const hint = `MPS or LP with its .dec, SMPS’s three files, a PyPSA .nc, or a .zip. Up to ${bytes(service.limits.max_upload)}, packed or not.`;
  const hover = (over) => () => zone.classList.toggle("over", over);
  const zone = h(
    "label.dropzone",
    { ondragover: hover(true), ondragleave: hover(false), ondrop: hover(false) },
    picker,
    icon("upload"),
    h("strong", null, "Drop a model here, or choose files"),
    h("span.muted", null, hint),
  );
  const solve = h("button.primary", null, "Solve");
  const form = h("form", { onsubmit }, zone, list, options.element, error, h("div.actions", null, solve, meter));

  function take(offered) {
    // An .smps file only lists the three that come with it.
    const wanted = [...offered].filter((file) => offered.length === 1 || !/\.smps$/i.test(file.name));
    const parts = wanted.map((file) => [PARTS.find((part) => part[2].test(file.name)), file]);
    const twice = parts.find(([part], index) => parts.findIndex(([other]) => other === part) < index);
    fill(error, twice && `A job takes one file for its ${twice[0][1]}. Of several, the last was kept.`);
    for (const [part, file] of parts) files.set(part, file);
    picker.value = "";
    showFiles();
  }

  function showFiles() {
    list.replaceChildren(
      ...[...files].map(([part, file]) => {
        const onclick = () => files.delete(part) && (showFiles(), picker.focus());
        const remove = h(
          "button.quiet.square",
          { type: "button", "aria-label": `Remove ${file.name}`, onclick },
          icon("close"),
        );
        return h(
          "li",
          null,
          h("b", null, file.name),
          h("span.muted", null, `${part[1]} · ${bytes(file.size)}`),
          remove,
        );
      }),
    );
  }

  async function onsubmit(event) {
    event.preventDefault();
    const size = [...files.values()].reduce((sum, file) => sum + file.size, 0);
    if (!files.has(PARTS.at(-1)))
      return fill(error, "Choose a model first: an MPS, LP or SMPS core file, a .nc or a .zip.");
    if (size > service.limits.max_upload)
      return fill(
        error,
        `These files hold ${bytes(size)}, and this service takes ${bytes(service.limits.max_upload)}.`,
      );
    const body = new FormData();
    body.append("options", JSON.stringify(options.read()));
    if (form.elements.name.value.trim()) body.append("name", form.elements.name.value.trim());
    for (const [[name], file] of files) body.append(name, file);
    meter.hidden = false;
    const told = [...body].map(([part, value]) => [part, value.name ?? value, value.size, value.lastModified]);
    const key = keyOf(JSON.stringify(told));
    await start(solve, error, () => upload(body, key, (share) => (meter.value = share || 0), signal));
    meter.hidden = true;
  }

  addEventListener("drop", (event) => take(event.dataTransfer.files), { signal });
  take(handedOver.splice(0));
  return card("upload", "Your model", null, null, form);
}

function examplesCard({ service, signal, options, name: ownName, keyOf }) {
  const error = h("p.error", { role: "alert" });
  const items = service.examples.map(({ name, summary, block, default_size, largest_size }) => {
    const value = Math.min(EXAMPLE_SCALE * default_size, largest_size);
    const size = h("input", { type: "number", min: 1, max: largest_size, required: true, value });
    const button = h("button", { "aria-label": `Run the ${name} example` }, "Run");
    const onsubmit = (event) => {
      event.preventDefault();
      if (!options.areValid()) return;
      const body = {
        example: { name, size: size.valueAsNumber },
        name: ownName.value.trim() || `${name}, ${number(size.valueAsNumber)} ${block}`,
        options: { ...options.read(), scenarios: null },
      };
      start(button, error, () => post("jobs", body, keyOf, signal));
    };
    const controls = h("div.actions", null, h("label.option", null, size, block), button);
    return h("form.example", { onsubmit }, h("h3", null, name), h("p.muted", null, summary), controls);
  });
  return card("examples", "Examples", "They take the name and the options of the form", null, items, error);
}

export async function start(button, error, send) {
  button.disabled = true;
  fill(error);
  try {
    location.hash = `#/jobs/${(await send()).id}`;
  } catch (refused) {
    fill(error, refused.message);
    error.scrollIntoView({ block: "nearest" });
    button.disabled = false;
  }
}
