// The page's elements. Text only ever goes in as text, for a file's name or a label's can hold anything.

/**
 * @template {HTMLElement} Kind
 * @param {string} id
 * @param {new () => Kind} kind
 */
export function find(id, kind) {
  const found = document.getElementById(id);
  if (!(found instanceof kind)) throw new Error(`The page has no '${id}'.`);
  return found;
}

/** @param {string} id */
export const element = (id) => find(id, HTMLElement);
/** @param {string} id */
export const input = (id) => find(id, HTMLInputElement);
/** @param {string} id */
export const select = (id) => find(id, HTMLSelectElement);

/**
 * @param {string} id
 * @param {string} text
 */
export function write(id, text) {
  element(id).textContent = text;
}

/**
 * @param {string} tag
 * @param {string} className
 * @param {(Node | string)[]} children
 */
export function make(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

/** @param {unknown} problem An error or a sentence, or null when there is none. */
export function showProblem(problem) {
  element("problem").hidden = problem === null;
  write("problem", problem instanceof Error ? problem.message : String(problem ?? ""));
}

/** @param {number} number */
export const grouped = (number) => number.toLocaleString("en");

/**
 * @param {number} number
 * @param {number} digits How many are significant.
 */
export const rounded = (number, digits) => Number(number.toPrecision(digits));

/** @param {import("./api.js").Value} value */
export function valueInWords({ value, name, isNodata }) {
  return [value, name ?? (isNodata ? "nodata" : "")].join(" ").trim();
}
