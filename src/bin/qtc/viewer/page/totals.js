// The figures that take a pass over the whole page: the legend, the overlap, and what a threshold costs and saves.

import { address, askFor, oneAtATime } from "./api.js";
import { element, grouped, make, rounded, showProblem, valueInWords, write } from "./dom.js";

/** @import {Entry, Fields, Summary} from "./api.js" */
/** @import {State} from "./state.js" */

const ENTRIES_AT_A_TIME = 100;
const PENDING = "…";

export class Totals {
  /**
   * @param {State} state
   * @param {{isIdle: () => boolean, chosen: (key: string) => void, settled: (subject: string) => void}} on
   */
  constructor(state, on) {
    this.state = state;
    this.on = on;
    /** @type {Map<string, Summary | null>} The latest answer to each question, or null if it was refused. */
    this.answers = new Map();
    this.shownEntries = ENTRIES_AT_A_TIME;
    /** @type {Summary | null | undefined} What the legend was made from. */
    this.listed = undefined;
    /** Goes on with what is unfinished, for as long as the picture needs nothing. */
    this.resume = oneAtATime(() => this.#gather(), showProblem);
    element("more").addEventListener("click", () => {
      [this.shownEntries, this.listed] = [this.shownEntries + ENTRIES_AT_A_TIME, undefined];
      this.show();
    });
  }

  /**
   * For the legend, and for the cost.
   * @returns {Fields[]}
   */
  get #questions() {
    const { state } = this;
    const cost = { page: state.about.page, layer: "first", threshold: state.threshold, criterion: state.criterion };
    return [{ ...state.scene(state.top), alone: undefined }, cost];
  }

  async #gather() {
    while (this.on.isIdle()) {
      const next = this.#questions.find((fields) => {
        const answer = this.answers.get(address("", fields));
        return answer !== null && !answer?.isDone;
      });
      if (!next) return;
      const answer = await askFor("summary", next).catch((error) => {
        showProblem(error);
        return null;
      });
      this.answers.set(address("", next), answer);
      this.show();
    }
  }

  show() {
    const keys = this.#questions.map((fields) => address("", fields));
    for (const key of this.answers.keys()) if (!keys.includes(key)) this.answers.delete(key);
    const [values, cost] = keys.map((key) => this.answers.get(key));
    if (values?.isDone) this.on.settled(address("", this.state.subject(this.state.top.id)));
    this.#showValues(values);
    showCost(cost, this.state.top.id === "first" && values?.isDone ? values : cost);
    for (const button of element("legend").querySelectorAll("button")) {
      button.ariaPressed = String(button.value === this.state.alone);
    }
  }

  /** @param {Summary | null | undefined} summary */
  #showValues(summary) {
    const { about, isComparison, top } = this.state;
    const legend = summary?.isDone ? summary.legend : undefined;
    write("legend-state", summary?.isDone ? (legend ? grouped(legend.length) : "") : progressInWords(summary));
    write("iou", legend && isComparison ? `IoU ${iouInWords(legend)}` : PENDING);
    // The list stays while its next version is counted, so that the panel does not jump.
    element("legend").inert = !summary?.isDone;
    if (!summary?.isDone || summary === this.listed) return;
    this.listed = summary;
    const rows = (legend ?? [])
      .slice(0, this.shownEntries)
      .map((entry) => this.#row(entry, about.width * about.height));
    element("legend").replaceChildren(...rows);
    element("more").hidden = rows.length >= (legend?.length ?? 0);
    const hints = [legend ? "Areas are in pixels. Choose a value to see it alone." : "There are too many to list."];
    if (top.nodata !== null) hints.push(`Nodata (${top.nodata}) is transparent.`);
    if (summary.damage) hints.push("Part of the file is damaged, so these figures are not those of the whole image.");
    write("legend-hint", hints.join(" "));
  }

  /**
   * @param {Entry} entry
   * @param {number} pixels
   */
  #row(entry, pixels) {
    const [red, green, blue, alpha] = entry.colour;
    const swatch = make("span", alpha === 0 ? "swatch clear" : "swatch");
    if (alpha > 0) swatch.style.background = `rgb(${red} ${green} ${blue} / ${alpha / 255})`;
    const share = (100 * entry.area) / pixels;
    const button = make(
      "button",
      "",
      swatch,
      make("bdi", "value", this.state.isComparison ? `${entry.name}` : valueInWords(entry)),
      make("span", "area", grouped(entry.area)),
      make("span", "share", share < 0.05 ? "<0.1%" : `${share.toFixed(1)}%`),
    );
    button.setAttribute("value", entry.key);
    button.addEventListener("click", () => this.on.chosen(entry.key));
    return make("li", "", button);
  }
}

/** @param {Summary | null | undefined} summary */
function progressInWords(summary) {
  if (summary === null || summary?.isDone) return "unknown";
  return summary ? `counting, ${Math.floor(100 * summary.progress)}%` : PENDING;
}

/**
 * @param {Summary | null | undefined} cost
 * @param {Summary | null | undefined} tree The first that has the leaves.
 */
function showCost(cost, tree) {
  const written = cost?.isDone ? cost.written : null;
  write("leaves", tree?.isDone && !tree.damage ? grouped(tree.leaves) : progressInWords(tree));
  write("bytes", written ? grouped(written.bytes) : progressInWords(cost));
  element("over-limit").hidden = !cost?.isOverLimit;
  if (!written) return write("error", cost === null || cost?.isDone ? "unknown" : PENDING);
  const psnr = written.psnr === null ? "" : `, PSNR ${written.psnr.toFixed(2)} dB`;
  const largest = written.maxError === null ? "unbounded" : `up to ${rounded(written.maxError, 6)}`;
  write("error", written.maxError === 0 ? "none" : largest + psnr);
}

/** @param {Entry[]} legend Of two masks: 0 is neither and 3 is both. */
function iouInWords(legend) {
  const union = legend.reduce((sum, { value, area }) => sum + (value === "0" ? 0 : area), 0);
  const both = legend.find(({ value }) => value === "3")?.area ?? 0;
  return union === 0 ? "of two empty masks" : (both / union).toFixed(4);
}
