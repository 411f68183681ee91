// The leaves of one patch as lines.

const COLOUR = "rgb(0 190 255)";
/** Leaves smaller than this on the screen would be all line, so they are shaded. */
const LEAST_OUTLINED = 4;
const SPLIT = 255;

export class Outline {
  /**
   * @param {Uint8ClampedArray} cells For each, the base 2 logarithm of its leaf's side in pixels.
   * @param {{level: number, x: number, y: number, side: number, width: number, height: number}} patch
   *   Its corner in the image, its side, and the part of it inside the image, all in cells.
   */
  constructor(cells, patch) {
    this.cells = cells;
    this.patch = patch;
    /** @type {Map<number, {lines: Path2D, shade: Path2D}>} By the side in cells of the smallest outlined leaf. */
    this.paths = new Map();
  }

  /**
   * @param {CanvasRenderingContext2D} context
   * @param {number[]} box Where the patch is on the canvas.
   */
  draw(context, [left, top, width, height]) {
    const cellSize = width / this.patch.side;
    const least = 2 ** Math.max(Math.ceil(Math.log2(LEAST_OUTLINED / cellSize)), 0);
    const paths = this.paths.get(least) ?? this.#trace(least);
    this.paths.set(least, paths);
    context.save();
    context.setTransform(cellSize, 0, 0, height / this.patch.side, left + 0.5, top + 0.5);
    [context.strokeStyle, context.fillStyle, context.lineWidth] = [COLOUR, COLOUR, 1 / cellSize];
    context.globalAlpha = 0.55;
    context.fill(paths.shade);
    context.globalAlpha = 0.85;
    context.stroke(paths.lines);
    context.restore();
  }

  /**
   * Each leaf gives its left and top edges, and its neighbours give the others.
   * @param {number} least
   */
  #trace(least) {
    const [{ level, side, width, height, ...corner }, lines, shade] = [this.patch, new Path2D(), new Path2D()];
    const pending = [[0, 0, side]];
    for (let block = pending.pop(); block; block = pending.pop()) {
      const [x, y, size] = block;
      if (x >= width || y >= height) continue;
      const code = this.cells[y * side + x];
      const leaf = code === SPLIT ? 0 : 2 ** (code - level);
      if (leaf >= size) {
        if ((corner.x + x) % leaf === 0) addLine(lines, x, y, x, y + size);
        if ((corner.y + y) % leaf === 0) addLine(lines, x, y, x + size, y);
      } else if (size <= least) {
        shade.rect(x, y, size, size);
      } else {
        const half = size / 2;
        pending.push([x, y, half], [x + half, y, half], [x, y + half, half], [x + half, y + half, half]);
      }
    }
    return { lines, shade };
  }
}

/**
 * @param {Path2D} path
 * @param {[number, number, number, number]} ends
 */
function addLine(path, ...[x, y, endX, endY]) {
  path.moveTo(x, y);
  path.lineTo(endX, endY);
}
