// A line chart on uPlot that follows its box's width and the theme, with a readout for pointer and keyboard.

import { fill, h, swatch } from "./dom.js";
import { duration, number } from "./format.js";
import { color, onThemeChange } from "./frame.js";
import { drawOverlay, font } from "./overlay.js";

const ROUND_STEPS = [0, 1, 2, 3, 4, 5, 6, 7].flatMap((power) => [1, 2, 5].map((step) => step * 10 ** power));
const TIME_STEPS = [
  ...[0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5],
  ...[1, 60].flatMap((unit) => [1, 2, 5, 10, 15, 30].map((step) => step * unit)),
  ...[1, 2, 6, 12, 24, 120, 720].map((hours) => hours * 3600),
];

const INPUT_STEPS = Array.from({ length: 31 }, (_, i) => [1, 2, 5].map((step) => Number(`${step}e${i - 12}`))).flat();

export const AXES = { seconds: "Time", round: "Round" };

/**
 * `lines` are {color, width}. `show` takes a scene: `axis` (a key of AXES, or "input"), `x`, a column of `values`
 * for each line, a `scale`, `xEnd`, `describe(index)` for the readout, the text `empty`, and what `drawOverlay` takes.
 */
export function lineChart({ label, lines, band, aligned, signal }) {
  const readout = h("div.readout", { hidden: true, role: "status" });
  const placeholder = h("p.placeholder");
  const reset = h("button.small.reset", { hidden: true, onclick: () => zoomTo(null) }, "Reset zoom");
  const about = { role: "group", "aria-label": `${label}. The arrow keys go through its points.`, tabindex: 0 };
  const element = h("div.chart", { ...about, onkeydown, onblur: () => pointAt(null) }, placeholder, reset, readout);
  let [plot, scene, zoom, ticks] = [null, null, null, []];

  function show(next) {
    if (next.axis !== scene?.axis) zoom = null;
    scene = next;
    draw();
  }

  function zoomTo(range) {
    zoom = range;
    draw();
  }

  function draw() {
    if (!scene || !element.clientWidth) return;
    const blank = scene.values.every((column) => column.every((value) => value == null));
    element.classList.toggle("blank", blank);
    fill(placeholder, blank && scene.empty);
    reset.hidden = !zoom;
    if (blank) return;
    const data = [scene.x, ...scene.values.map((column) => column.map(scene.scale.place))];
    const size = { width: element.clientWidth, height: element.clientHeight };
    plot ??= new uPlot({ ...size, ...settings() }, data, element);
    if (plot.width !== size.width || plot.height !== size.height) plot.setSize(size);
    plot.setData(data);
  }

  function settings() {
    const axis = { stroke: () => color("muted"), font: font(), ticks: { show: false }, gap: 8 };
    const across = {
      ...axis,
      size: 28,
      space: 80,
      grid: { show: false },
      incrs: () => ({ round: ROUND_STEPS, seconds: TIME_STEPS, input: INPUT_STEPS })[scene.axis],
      values: (_, places, __, ___, step) => places.map((place) => tickText(scene.axis, place, step)),
    };
    const down = {
      ...axis,
      // Where there is room, charts that stand above each other begin at the same place.
      size: (self, texts) =>
        14 + 7 * Math.max(self.width > 520 && aligned ? 9 : 4, ...(texts ?? []).map((text) => text.length)),
      grid: { stroke: () => color("grid"), width: 1 },
      splits: (_, __, low, high) => (ticks = scene.scale.ticks(low, high, element.clientHeight - 40)).map(([at]) => at),
      values: () => ticks.map(([, text]) => text),
    };
    const series = lines.map((line) => ({
      stroke: () => color(line.color),
      width: line.width ?? 2,
      points: { show: () => scene.x.length === 1 || scene.axis === "input", size: 6, fill: () => color(line.color) },
    }));
    return {
      padding: [10, 14, 0, 0],
      legend: { show: false },
      cursor: { y: false, drag: { setScale: false, dist: 8 }, bind: { dblclick: () => () => zoomTo(null) } },
      scales: {
        x: { time: false, range: () => zoom ?? [start(), Math.max(scene.xEnd ?? -Infinity, scene.x.at(-1))].map(apart) },
        y: { range: (_, low, high) => scene.scale.range(low, high) },
      },
      axes: [across, down],
      series: [{}, ...series],
      bands: band ? [{ series: [1, 2], fill: () => color(band, 0.08) }] : [],
      hooks: { draw: [(self) => drawOverlay(self, scene)], setCursor: [showReadout], setSelect: [zoomToSelection] },
    };
  }

  function start() {
    return scene.axis === "input" ? scene.x[0] : 0;
  }

  function zoomToSelection(self) {
    const { left, width } = self.select;
    if (width < 8) return;
    self.setSelect({ left: 0, width: 0 }, false);
    zoomTo([self.posToVal(left, "x"), self.posToVal(left + width, "x")]);
  }

  function showReadout(self) {
    const { idx, left } = self.cursor;
    readout.hidden = idx == null || left < 0 || idx >= scene.x.length;
    if (readout.hidden) return;
    const { title, rows, note } = scene.describe(idx);
    const row = ([name, value], i) =>
      h("div", null, swatch(lines[i].color), h("span", null, name), h("b", null, value));
    fill(readout, h("strong", null, title), rows.map(row), note && h("p", null, note));
    const x = left + self.over.offsetLeft;
    const beside = x > element.clientWidth / 2 ? x - readout.offsetWidth - 14 : x + 14;
    readout.style.left = `${Math.max(0, Math.min(beside, element.clientWidth - readout.offsetWidth))}px`;
  }

  function pointAt(index) {
    plot?.setCursor({ left: index == null ? -10 : plot.valToPos(scene.x[index], "x"), top: index == null ? -10 : 10 });
  }

  function onkeydown(event) {
    if (!plot || event.target !== element || event.altKey) return;
    const last = scene.x.length - 1;
    const [now, step] = [plot.cursor.idx, Math.ceil((last + 1) / 200)];
    const moves = { ArrowLeft: (now ?? last + step) - step, ArrowRight: (now ?? -step) + step, Home: 0, End: last };
    if (event.key === "Escape") pointAt(null);
    if (!(event.key in moves)) return;
    event.preventDefault();
    pointAt(Math.max(0, Math.min(last, moves[event.key])));
  }

  const watcher = new ResizeObserver(draw);
  watcher.observe(element);
  onThemeChange(draw, signal);
  signal?.addEventListener("abort", () => {
    watcher.disconnect();
    plot?.destroy();
    plot = scene = null;
  });
  return { element, show };
}

function apart(end, index, [first]) {
  return index && end === first ? end + 1 : end;
}

function tickText(axis, place, step) {
  if (axis !== "seconds" || place === 0) return number(place);
  return step < 1 || place < 60 ? `${number(place)} s` : duration(place);
}
