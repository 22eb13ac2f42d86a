// Making elements. A string only ever becomes a text node or an attribute's value, never markup.

const SVG_TAGS = new Set(["svg", "path", "rect", "circle"]);

/** h("a.button", {href, onclick}, "text", child). A child or attribute that is null or false is left out. */
export function h(selector, attributes, ...children) {
  const [tag, ...classes] = selector.split(".");
  const element = SVG_TAGS.has(tag)
    ? document.createElementNS("http://www.w3.org/2000/svg", tag)
    : document.createElement(tag);
  element.classList.add(...classes);
  for (const [name, value] of Object.entries(attributes ?? {})) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (name === "style") Object.assign(element.style, value);
    else if (value != null && value !== false) element.setAttribute(name, value === true ? "" : value);
  }
  element.append(...present(children));
  return element;
}

/** Replace an element's children. Where nothing differs it leaves them, and with them the reader's selection. */
export function fill(element, ...children) {
  const fresh = present(children).map((child) => (child instanceof Node ? child : new Text(child)));
  const old = element.childNodes;
  if (old.length !== fresh.length || fresh.some((node, i) => !node.isEqualNode(old[i]))) {
    element.replaceChildren(...fresh);
  }
}

function present(children) {
  return children.flat(2).filter((child) => child != null && child !== false && child !== "");
}

export function card(name, title, subtitle, tools, ...body) {
  const heading = h("div", null, h("h2", null, title), subtitle && h("p.muted", null, subtitle));
  return h(`section.card.${name}`, { "aria-label": title }, h("header", null, heading, tools), ...body);
}

export function nameCell({ kind, name }) {
  return h("th", { scope: "row" }, name, h("small", null, kind));
}

export function cell(content) {
  return h("td", null, content);
}

export function notice(tone, title, ...body) {
  return h(`div.notice.${tone}`, { role: tone === "bad" ? "alert" : "status" }, h("strong", null, title), ...body);
}

/** Buttons of which one is pressed. `choices` maps each value to its label. */
export function segmented(label, choices, chosen, onChoose) {
  const buttons = Object.entries(choices).map(([value, text]) => {
    const onclick = () => {
      for (const other of buttons) other.setAttribute("aria-pressed", other === button);
      onChoose(value);
    };
    const button = h("button", { type: "button", "aria-pressed": String(value === chosen), onclick }, text);
    return button;
  });
  return h("div.segmented", { role: "group", "aria-label": label }, buttons);
}

export function swatch(color, shape = "line") {
  return h(`i.swatch.${shape}`, { style: { color: `var(--${color})` } });
}

/** From entries of [color, text, shape]. */
export function legend(entries) {
  return entries.filter(Boolean).map(([color, text, shape]) => h("span", null, swatch(color, shape), text));
}

export function backLink(href = "#/", text = "Jobs") {
  return h("a.back", { href }, icon("back"), text);
}

const ICONS = {
  download: "M8 2v8M4.5 7 8 10.5 11.5 7M3 13.5h10",
  upload: "M8 10.5v-8M4.5 5.5 8 2l3.5 3.5M3 13.5h10",
  stop: "M4 4h8v8H4zM5.5 4v8M7 4v8M8.5 4v8M10 4v8M11 4v8",
  again: "M13 8a5 5 0 1 1-1.5-3.6M12.5 1.5v3.2H9.3",
  plus: "M8 3v10M3 8h10",
  back: "M10 3 5 8l5 5",
  check: "M3 8.5 6.5 12 13 4.5",
  close: "M4 4l8 8M12 4l-8 8",
  theme: "M8 2a6 6 0 1 0 0 12A6 6 0 0 0 8 2v12M10 3v10M12 4v8",
};

export function icon(name) {
  return h("svg.icon", { viewBox: "0 0 16 16", "aria-hidden": "true" }, h("path", { d: ICONS[name] }));
}
