// The panel's sliders and lists, kept in step with the state.

import { element, grouped, input, rounded, select, write } from "./dom.js";

/** @import {State} from "./state.js" */

/** The threshold slider's positions. */
const STEPS = 100;
/** A majority's threshold is a percentage, and at half every block has one value. */
const MOST_PERCENT = 50;

/**
 * The threshold at a position of the slider. Small thresholds are the useful ones, so they get most of its length.
 * @param {State} state
 * @param {number} position
 */
function thresholdAt(state, position) {
  const { low, high, isWhole } = state.merged;
  if (state.criterion === "majority") return (MOST_PERCENT * position) / STEPS;
  const threshold = (high / 2 - low / 2) * (position / STEPS) ** 2;
  return isWhole && state.criterion === "range" ? Math.ceil(threshold) : rounded(threshold, 2);
}

/**
 * @param {State} state
 * @param {() => void} changed
 */
export function watchControls(state, changed) {
  /**
   * @param {string} id
   * @param {() => void} apply
   */
  const watch = (id, apply) =>
    element(id).addEventListener("input", () => {
      apply();
      changed();
    });

  watch("threshold", () => {
    state.threshold = thresholdAt(state, input("threshold").valueAsNumber);
    input("threshold-value").valueAsNumber = state.threshold;
  });
  watch("threshold-value", () => {
    const typed = input("threshold-value");
    if (!typed.reportValidity()) return;
    state.threshold = typed.valueAsNumber || 0;
    const positions = Array.from({ length: STEPS }, (_, position) => position);
    input("threshold").valueAsNumber = positions.find((at) => thresholdAt(state, at) >= state.threshold) ?? STEPS;
  });
  watch("criterion", () => {
    state.criterion = select("criterion").value;
    state.threshold = thresholdAt(state, input("threshold").valueAsNumber);
    input("threshold-value").valueAsNumber = state.threshold;
  });
  watch("opacity", () => {
    state.opacity = input("opacity").valueAsNumber;
  });
  for (const id of ["colouring", "band", "low", "high"]) {
    watch(id, () => {
      const [low, high, band] = [input("low").valueAsNumber, input("high").valueAsNumber, select("band").value];
      if (Number.isNaN(low + high) || low === high) return;
      state.colours = { colouring: select("colouring").value, low, high, band: band ? Number(band) : undefined };
    });
  }
  element("copy").addEventListener("click", async () => {
    getSelection()?.selectAllChildren(element("command"));
    // If the browser refuses, the line is at least selected.
    await navigator.clipboard.writeText(state.command).catch(() => {});
  });
}

/**
 * Sets the colours to those that qtc chose for the lowest layer.
 * @param {State} state
 */
export function resetColours(state) {
  const { colouring, low, high, bands, hasColours, isWhole } = state.lowest;
  [state.colours, state.alone, select("colouring").value] = [null, undefined, colouring];
  input("low").valueAsNumber = isWhole ? low : rounded(low, 7);
  input("high").valueAsNumber = isWhole ? high : rounded(high, 7);
  const options = Array.from({ length: bands }, (_, band) => new Option(`band ${band}`, String(band)));
  select("band").replaceChildren(...(hasColours ? [new Option("in colour", "")] : []), ...options);
}

/** @param {State} state */
export function showControls(state) {
  const { about, files, isComparison, top } = state;
  const format = isComparison ? "two masks" : about.layers.map((layer) => layer.format).join(" under ");
  const bytes = files.files.map((file) => grouped(file.bytes)).join(" and ");
  write("facts", `${grouped(about.width)} × ${grouped(about.height)} · ${format} · ${bytes} bytes`);
  write("page-name", [`${about.page} of 0–${files.pages - 1}`, state.merged.pageName].filter(Boolean).join(" · "));
  write("sides", isComparison ? `A is ${state.fileName("first")}\nB is ${state.fileName("second")}` : "");
  write("overlay-name", state.fileName(top.id).replace(/.*[/\\]/, ""));
  write("command", state.command);
  element("comparison").hidden = !isComparison;
  element("colours").hidden = isComparison;
  element("overlay").hidden = about.layers.length === 1;
  element("stretch").hidden = select("colouring").value !== "stretch";
  element("band").hidden = element("stretch").hidden || state.lowest.bands === 1;
  element("tree").ariaPressed = String(state.showsTree);
  // Any other criterion would give a mask values between its two.
  select("criterion").disabled = isComparison;
  select("criterion").value = state.criterion;
  input("threshold-value").max = state.criterion === "majority" ? "100" : "";
}
