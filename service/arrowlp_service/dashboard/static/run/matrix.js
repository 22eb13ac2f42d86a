// The matrix in its arrow order: blocks on the diagonal, linking variables on the right, linking rows below.

import { card, fill, h, legend } from "./dom.js";
import { count } from "./format.js";
import { color, onThemeChange } from "./frame.js";

const SIDE = 768;
const SKETCH = { cells: 64, border: 4, mostBlocks: 12 };

export function matrixCard(signal) {
  const canvas = h("canvas", { width: SIDE, height: SIDE, role: "img", "aria-label": "The matrix's nonzeros" });
  const [subtitle, key] = [h("span"), h("div.legend")];
  const element = card("matrix", "Structure", subtitle, null, h("div.picture", null, canvas), key);
  let [shown, source] = [null, null];
  onThemeChange(() => shown && paint(canvas, shown), signal);

  function update({ job: { structure }, picture, sketched }) {
    element.hidden = !picture && !(sketched && structure.blocks > 1);
    if (element.hidden) return;
    // A cut that Newton's method has made for itself is not in the picture.
    const hasBorder = structure?.linking_variables + structure?.linking_rows > 0;
    const split = structure?.blocks > 1 && !(picture && hasBorder && !picture.border_rows && !picture.border_cols);
    const drawn = split ? "The matrix, reordered by blocks" : "The matrix’s nonzeros";
    fill(subtitle, picture ? drawn : "A sketch: the result file does not hold the matrix");
    fill(
      key,
      split &&
        legend([
          ["series-1", count(structure.blocks, "block"), "box"],
          structure.linking_variables > 0 && [
            "series-2",
            count(structure.linking_variables, "linking variable"),
            "box",
          ],
          structure.linking_rows > 0 && ["series-3", count(structure.linking_rows, "linking row"), "box"],
          !structure.linking_rows && picture?.border_rows > 0 && ["series-3", "Rows of linking variables only", "box"],
        ]),
    );
    if (source === (picture ?? structure)) return;
    [source, shown] = [picture ?? structure, picture ?? sketch(structure)];
    paint(canvas, shown);
  }

  return { element, update };
}

function paint(canvas, { height, width, border_rows, border_cols, cells }) {
  const context = canvas.getContext("2d");
  const edge = (index, size) => Math.round((index * SIDE) / size);
  const most = cells.reduce((largest, cell) => Math.max(largest, cell[2]), 1);
  context.clearRect(0, 0, SIDE, SIDE);
  context.fillStyle = color("series-2", 0.1);
  context.fillRect(edge(width - border_cols, width), 0, SIDE, edge(height - border_rows, height));
  context.fillStyle = color("series-3", 0.1);
  context.fillRect(0, edge(height - border_rows, height), SIDE, SIDE);
  for (const [row, column, nonzeros] of cells) {
    const part = row >= height - border_rows ? "series-3" : column >= width - border_cols ? "series-2" : "series-1";
    const [x, y] = [edge(column, width), edge(row, height)];
    context.fillStyle = color(part, 0.45 + (0.55 * Math.log1p(nonzeros)) / Math.log1p(most));
    context.fillRect(x, y, edge(column + 1, width) - x, edge(row + 1, height) - y);
  }
}

function sketch({ blocks, linking_variables, linking_rows }) {
  const [border_rows, border_cols] = [linking_rows, linking_variables].map((size) => (size ? SKETCH.border : 0));
  const [height, width] = [SKETCH.cells - border_rows, SKETCH.cells - border_cols];
  const block = (index, size) => Math.floor((index * Math.min(blocks, SKETCH.mostBlocks)) / size);
  const cells = [];
  for (let row = 0; row < SKETCH.cells; row++) {
    for (let column = 0; column < SKETCH.cells; column++) {
      if (row >= height || column >= width || block(row, height) === block(column, width)) cells.push([row, column, 1]);
    }
  }
  return { height: SKETCH.cells, width: SKETCH.cells, border_rows, border_cols, cells };
}
