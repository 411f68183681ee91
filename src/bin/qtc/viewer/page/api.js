// What qtc answers, and how it is asked.

/**
 * @typedef {Record<string, string | number | undefined>} Fields
 * @typedef {{name: string, bytes: number, encode: string, isStack: boolean}} FileFacts
 * @typedef {{files: FileFacts[], notes: string[], pages: number}} Files
 * @typedef {"first" | "second" | "both"} LayerId
 * @typedef {{id: LayerId, format: string, isMask: boolean, nodata: string | null, pageName: string | null,
 *   colouring: string, hasIds: boolean, low: number, high: number, bands: number, hasColours: boolean,
 *   isWhole: boolean}} Layer
 * @typedef {{page: number, width: number, height: number, patchSide: number, topLevel: number, layers: Layer[]}} About
 * @typedef {{value: string, name: string | null, isNodata: boolean}} Value
 * @typedef {Value & {damage?: string, leaf: {x: number, y: number, side: number, morton: string},
 *   map: {at: number[], step: number, system: string | null} | null}} PixelFacts
 * @typedef {Value & {key: string, area: number, colour: number[]}} Entry
 * @typedef {{isDone: boolean, progress: number, leaves: number, legend: Entry[] | null, damage: string | null,
 *   isOverLimit: boolean, written: {bytes: number, maxError: number | null, psnr: number | null} | null}} Summary
 * @typedef {{tilesLeft: number, damage: string | null, cells: Uint8ClampedArray<ArrayBuffer>}} Patch
 */

/**
 * @param {string} path
 * @param {Fields} fields
 */
export function address(path, fields) {
  const given = Object.entries(fields).filter(([, value]) => value !== undefined);
  return `${path}?${new URLSearchParams(given.map(([name, value]) => [name, String(value)]))}`;
}

/** @param {string} url */
async function ask(url) {
  const response = await fetch(url).catch(() => {
    throw new Error(
      "qtc does not answer. If it was stopped, run `qtc view` again and open the address that it prints.",
    );
  });
  if (!response.ok) throw new Error(await response.text());
  return response;
}

/**
 * @template {keyof Answers} Path
 * @param {Path} path
 * @param {Fields} fields
 * @returns {Promise<Answers[Path]>}
 */
export async function askFor(path, fields) {
  return (await ask(address(path, fields))).json();
}

/** @typedef {{files: Files, about: About, pixel: PixelFacts, summary: Summary}} Answers */

/**
 * @param {string} url
 * @returns {Promise<Patch>}
 */
export async function askForPatch(url) {
  const body = await (await ask(url)).arrayBuffer();
  const headBytes = new DataView(body).getUint32(0, true);
  const head = JSON.parse(new TextDecoder().decode(new Uint8Array(body, 4, headBytes)));
  return { ...head, cells: new Uint8ClampedArray(body, 4 + headBytes) };
}

/**
 * Runs a task once more after every call, but never twice at a time: of many calls, only the last matters.
 * @param {() => Promise<void>} task
 * @param {(error: unknown) => void} onError
 */
export function oneAtATime(task, onError) {
  let [isRunning, isWanted] = [false, false];
  return async () => {
    isWanted = true;
    if (isRunning) return;
    isRunning = true;
    while (isWanted) {
      isWanted = false;
      await task().catch(onError);
    }
    isRunning = false;
  };
}
