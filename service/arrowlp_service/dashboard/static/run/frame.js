// What stands around every view: the top bar, and the light and dark themes.

import { h, icon } from "./dom.js";

const THEME_KEY = "arrowlp.theme";
const systemIsDark = matchMedia("(prefers-color-scheme: dark)");
const colors = new Map();

/** A style sheet's colour, as a canvas needs it. */
export function color(name, opacity = 1) {
  if (!colors.has(name)) {
    const probe = document.body.appendChild(h("i", { style: { color: `var(--${name})` } }));
    colors.set(
      name,
      getComputedStyle(probe)
        .color.match(/[\d.]+/g)
        .slice(0, 3),
    );
    probe.remove();
  }
  return `rgb(${colors.get(name).join(" ")} / ${opacity})`;
}

export function onThemeChange(repaint, signal) {
  addEventListener("themechange", repaint, { signal });
}

function repaintAll() {
  colors.clear();
  dispatchEvent(new Event("themechange"));
}

/** Choosing the system's own theme goes back to following the system. */
function switchTheme() {
  const { dataset } = document.documentElement;
  const system = systemIsDark.matches ? "dark" : "light";
  const next = (dataset.theme || system) === "dark" ? "light" : "dark";
  dataset.theme = next === system ? "" : next;
  stored("localStorage", THEME_KEY, dataset.theme);
  repaintAll();
}

/** Get, or set, a value in a storage that the browser may deny. */
export function stored(storage, key, value) {
  try {
    if (value === "") window[storage].removeItem(key);
    else if (value !== undefined) window[storage].setItem(key, value);
    return window[storage].getItem(key) ?? "";
  } catch {
    return value ?? "";
  }
}

/** Lay out the page, and return the element that holds the view. */
export function frame(home, ...tools) {
  document.documentElement.dataset.theme = stored("localStorage", THEME_KEY);
  systemIsDark.addEventListener("change", repaintAll);
  const blocks = [1, 6.5, 12].map((at) => h("rect", { x: at, y: at, width: 5, height: 5, rx: 1 }));
  const logo = h("svg", { viewBox: "0 0 24 24", "aria-hidden": "true" }, blocks, h("path", { d: "M21 2.5V21H2.5" }));
  const label = "Switch between light and dark";
  const theme = h("button.quiet.square", { "aria-label": label, title: label, onclick: switchTheme }, icon("theme"));
  const brand = h(home ? "a.brand" : "span.brand", { href: home }, logo, "arrowlp");
  const main = h("main", { tabindex: -1 });
  document.body.append(h("header.top", null, h("nav", null, brand, ...tools, theme)), main);
  return main;
}
