// The time from starting `qtc view` to a full screen, for the same shapes at areas from 2 million pixels to 550 billion.
//
//     cargo build --release && npm ci --prefix tests/browser
//     QTC=target/release/qtc node benches/view.mjs [SHAPES.geojson]

import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { launch, QTC, ROOT, serve } from "../tests/browser/viewer.js";

const WIDTHS = [2 ** 11, 2 ** 14, 2 ** 17, 2 ** 20];
const RUNS = 7;
const WINDOW = { width: 1440, height: 900 };

/**
 * Runs in the page, and gives the clock's time when every patch has something to show, and when all are exact.
 * @returns {Promise<number[]>}
 */
function watchCanvas() {
  return new Promise((resolve) => {
    let filled = 0;
    new MutationObserver(() => {
      if (document.querySelector("canvas[data-filled=true]")) filled ||= Date.now();
      if (document.querySelector("canvas[aria-busy=false]")) resolve([filled, Date.now()]);
    }).observe(document, { subtree: true, attributes: true });
  });
}

/**
 * @param {Awaited<ReturnType<typeof launch>>} browser
 * @param {string} file
 * @returns {Promise<number[]>} Milliseconds.
 */
async function measure(browser, file) {
  const page = await browser.newPage({ viewport: WINDOW });
  await page.addInitScript(`window.times = (${watchCanvas})()`);
  const start = Date.now();
  const { address, stop } = await serve([file]);
  await page.goto(address);
  const times = await page.evaluate("window.times");
  await page.close();
  await stop();
  return times.map((time) => time - start);
}

const shapes = process.argv[2] ?? join(ROOT, "fixtures/islands.geojson");
const [folder, browser] = [mkdtempSync(join(tmpdir(), "qtc-view-")), await launch()];
console.log("| pixels | bytes | full screen, ms | exact, ms |\n| --- | --- | --- | --- |");
for (const width of WIDTHS) {
  const [file, size] = [join(folder, `${width}.qt`), [width, width / 2]];
  execFileSync(QTC, ["rasterize", shapes, "--size", size.join(), "--bounds=-180,-90,180,90", "-o", file]);
  const runs = [];
  while (runs.length < RUNS) runs.push(await measure(browser, file));
  const medians = [0, 1].map((kind) => runs.map((times) => times[kind]).sort((a, b) => a - b)[RUNS >> 1]);
  const [across, down, ...rest] = [...size, statSync(file).size, ...medians].map((figure) =>
    figure.toLocaleString("en"),
  );
  console.log(`| ${across} × ${down} | ${rest.join(" | ")} |`);
}
await browser.close();
rmSync(folder, { recursive: true });
