// The line that describes the pixel under the pointer.

import { askFor } from "./api.js";
import { element, make, valueInWords } from "./dom.js";

/** @import {PixelFacts} from "./api.js" */
/** @import {State} from "./state.js" */

/**
 * @param {State} state
 * @param {number[]} point In the image's pixels.
 * @returns {Promise<PixelFacts["leaf"] | null>} The pixel's leaf in the top layer.
 */
export async function describePixel(state, point) {
  const [[x, y], { width, height, layers }] = [point.map(Math.floor), state.about];
  if (x < 0 || y < 0 || x >= width || y >= height) {
    element("readout").replaceChildren(make("b", "", "Point at the image to read a pixel."));
    return null;
  }
  const answers = await Promise.all(layers.map(({ id }) => askFor("pixel", { ...state.subject(id), x, y })));
  const values = answers.map((facts, number) => {
    const title = layers.length === 1 ? "Value" : number === 0 ? "Under" : "Over";
    return [title, facts.damage ? "damaged" : layers[number].id === "both" ? `${facts.name}` : valueInWords(facts)];
  });
  const [{ leaf }, map] = [answers[answers.length - 1], answers.find((facts) => facts.map)?.map];
  const items = [["Pixel", `${x}, ${y}`], ...values];
  if (leaf) items.push(["Leaf", `${leaf.side} × ${leaf.side} at ${leaf.x}, ${leaf.y}`], ["Morton", leaf.morton]);
  if (map) items.push([map.at.length === 2 ? "Map" : "Space", placeInWords(map)]);
  element("readout").replaceChildren(...items.map(([title, text]) => make("span", "", make("b", "", title), text)));
  return leaf ?? null;
}

/**
 * To a tenth of a pixel or finer.
 * @param {NonNullable<PixelFacts["map"]>} map
 */
function placeInWords({ at, step, system }) {
  const decimals = Math.min(Math.max(Math.ceil(1 - Math.log10(step)), 0), 12);
  return at.map((coordinate) => coordinate?.toFixed(decimals) ?? "?").join(", ") + (system ? ` (${system})` : "");
}
