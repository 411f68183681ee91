// The canvas: which patches cover it, and what stands in for those that have not come.

import { address } from "./api.js";
import { showProblem } from "./dom.js";
import { Outline } from "./outline.js";
import { Patches } from "./patches.js";

/** @import {Fields} from "./api.js" */
/** @import {Camera} from "./camera.js" */
/** @import {Want} from "./patches.js" */
/** @import {State} from "./state.js" */
/** @typedef {{level: number, column: number, row: number}} Place */

/** The side of a square of the pattern that shows through nodata and transparency. */
const CHEQUER = 8;
/** How many earlier looks of a layer can stand in, as while a slider is dragged. */
const MOST_EARLIER = 8;

export class Picture {
  /**
   * @param {HTMLCanvasElement} canvas
   * @param {Camera} camera
   * @param {State} state
   * @param {() => void} onDone Called whenever the screen is drawn and nothing more is wanted for it.
   */
  constructor(canvas, camera, state, onDone) {
    const context = canvas.getContext("2d");
    if (!context) throw new Error("This browser cannot draw on a canvas. Open the address in another.");
    this.canvas = canvas;
    this.context = context;
    this.camera = camera;
    this.state = state;
    this.onDone = onDone;
    this.patches = new Patches({ changed: () => this.redraw(), failed: showProblem });
    /** @type {Map<string, Fields[]>} Each layer's looks, the latest first. */
    this.scenes = new Map();
    /** @type {{x: number, y: number, side: number} | null} The leaf under the pointer. */
    this.leaf = null;
    /** @type {string | undefined} The subject whose leaves are known to be joined across tiles. */
    this.settled = undefined;
    this.isDue = false;
  }

  get isDone() {
    return !this.isDue && this.patches.isDone;
  }

  redraw() {
    this.canvas.ariaBusy = "true";
    if (!this.isDue) requestAnimationFrame(() => this.#draw());
    this.isDue = true;
  }

  #draw() {
    const { canvas, context, camera, state } = this;
    const level = Math.min(Math.max(Math.round(-Math.log2(camera.scale)), 0), state.about.topLevel);
    const places = this.#placesAt(level);
    this.isDue = false;
    context.reset();
    this.#clip([0, 0, state.about.width, state.about.height]);
    context.fillStyle = chequers(context);
    context.fillRect(0, 0, canvas.width, canvas.height);
    const wanted = state.about.layers.flatMap((layer) => {
      context.globalAlpha = layer === state.lowest ? 1 : state.opacity;
      const scenes = this.#remember(layer.id, state.scene(layer));
      return places.map((place) => this.#drawColours(scenes, place));
    });
    if (state.showsTree) wanted.push(...places.map((place) => this.#drawTree(place)));
    if (state.showsTree && this.leaf) {
      [context.globalAlpha, context.strokeStyle, context.lineWidth] = [1, "rgb(255 200 0)", 2 * devicePixelRatio];
      context.strokeRect(...camera.box(this.leaf.x, this.leaf.y, this.leaf.side, this.leaf.side));
    }
    this.patches.want(wanted);
    const damage = wanted.map(({ url }) => this.patches.get(url)?.damage).find(Boolean);
    if (damage) showProblem(`The striped parts cannot be shown: ${damage}`);
    canvas.dataset.filled = String(this.patches.isFilled);
    canvas.ariaBusy = String(!this.isDone);
    if (this.isDone) this.onDone();
  }

  /** @param {[number, number, number, number]} part */
  #clip(part) {
    const [left, top, width, height] = this.camera.box(...part);
    // A canvas keeps coordinates in 32 bits, which a large image at a high zoom outgrows.
    const [x, y] = [Math.max(left, 0), Math.max(top, 0)];
    const [right, bottom] = [Math.min(left + width, this.canvas.width), Math.min(top + height, this.canvas.height)];
    this.context.beginPath();
    this.context.rect(x, y, Math.max(right - x, 1), Math.max(bottom - y, 1));
    this.context.clip();
  }

  /**
   * Those on the canvas, from its centre outwards.
   * @param {number} level
   */
  #placesAt(level) {
    const [{ camera }, { width, height, patchSide }] = [this, this.state.about];
    const side = patchSide * 2 ** level;
    const [left, top] = camera.toImage(0, 0).map((edge) => Math.max(Math.floor(edge / side), 0));
    const [right, bottom] = camera.toImage(this.canvas.width, this.canvas.height);
    const places = [];
    for (let row = top; row * side < Math.min(bottom, height); row++) {
      for (let column = left; column * side < Math.min(right, width); column++) places.push({ level, column, row });
    }
    /** @param {Place} place */
    const distance = ({ column, row }) => Math.hypot((column + 0.5) * side - camera.x, (row + 0.5) * side - camera.y);
    return places.sort((a, b) => distance(a) - distance(b));
  }

  /**
   * @param {Place} place
   * @returns {[number, number, number, number]}
   */
  #areaOf({ level, column, row }) {
    const side = this.state.about.patchSide * 2 ** level;
    return [column * side, row * side, side, side];
  }

  /**
   * @param {string} layer
   * @param {Fields} scene
   */
  #remember(layer, scene) {
    const earlier = (this.scenes.get(layer) ?? []).filter((other) => address("", other) !== address("", scene));
    const scenes = [scene, ...earlier.slice(0, MOST_EARLIER)];
    this.scenes.set(layer, scenes);
    return scenes;
  }

  /**
   * Draws the patch, or else a coarser one or an earlier look of it. A finished patch beats a draft.
   * @param {Fields[]} scenes
   * @param {Place} place
   * @returns {Want}
   */
  #drawColours(scenes, place) {
    const [{ context }, { width, height, patchSide, topLevel }] = [this, this.state.about];
    const above = Array.from({ length: topLevel - place.level + 1 }, (_, up) => {
      return { level: place.level + up, column: place.column >> up, row: place.row >> up };
    });
    const choices = [
      ...above.map((at) => ({ scene: scenes[0], at })),
      ...scenes.slice(1).map((scene) => ({ scene, at: place })),
    ];
    const held = choices.map(({ scene, at }) => ({
      at,
      ...this.patches.held.get(address("colours", { ...scene, ...at })),
    }));
    const hasFailed = held[0].content === null;
    const near = held.filter(({ at }) => at.level <= place.level + 2);
    const best = near.find(({ isDone, content }) => isDone && content) ?? held.find(({ content }) => content);
    if (best?.content instanceof ImageBitmap && !hasFailed) {
      // Only the part inside the image is drawn, so that its edges round as those of the whole do.
      const [[x, y, side], [left, top], cell] = [this.#areaOf(place), this.#areaOf(best.at), 2 ** best.at.level];
      const [across, down] = [Math.min(side, width - x), Math.min(side, height - y)];
      // Pixels that are enlarged keep their edges.
      context.imageSmoothingEnabled = best.at.level > 0 || this.camera.scale < 1;
      const box = this.camera.box(x, y, across, down);
      context.drawImage(best.content, (x - left) / cell, (y - top) / cell, across / cell, down / cell, ...box);
    }
    const url = address("colours", { ...scenes[0], ...place });
    this.patches.get(url);
    return { url, prepare: (cells) => createImageBitmap(new ImageData(cells, patchSide)) };
  }

  /**
   * @param {Place} place
   * @returns {Want}
   */
  #drawTree(place) {
    const { about, top } = this.state;
    const subject = this.state.subject(top.id);
    // The field only keeps the answers from before and after apart.
    const url = address("tree", { ...subject, ...place, settled: Number(this.settled === address("", subject)) });
    const outline = this.patches.get(url)?.content;
    if (outline instanceof Outline) outline.draw(this.context, this.camera.box(...this.#areaOf(place)));
    const [level, side, x, y] = [
      place.level,
      about.patchSide,
      place.column * about.patchSide,
      place.row * about.patchSide,
    ];
    const [width, height] = [about.width / 2 ** level - x, about.height / 2 ** level - y];
    return { url, prepare: async (cells) => new Outline(cells, { level, x, y, side, width, height }) };
  }
}

/** @param {CanvasRenderingContext2D} context */
function chequers(context) {
  const [plain, square] = matchMedia("(prefers-color-scheme: dark)").matches
    ? ["#33363d", "#3f434b"]
    : ["#fafafa", "#e3e3e3"];
  const side = Math.round(CHEQUER * devicePixelRatio);
  const tile = new OffscreenCanvas(2 * side, 2 * side);
  const pen = tile.getContext("2d");
  if (!pen) return plain;
  pen.fillStyle = plain;
  pen.fillRect(0, 0, 2 * side, 2 * side);
  pen.fillStyle = square;
  for (const corner of [0, side]) pen.fillRect(corner, corner, side, side);
  return context.createPattern(tile, "repeat") ?? plain;
}
