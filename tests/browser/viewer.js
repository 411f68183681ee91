// A running `qtc view` and a headless Chromium to look at it with.

import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { resolve } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { chromium } from "playwright-core";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const QTC = resolve(process.env.QTC ?? `${ROOT}/target/debug/qtc`);

export function launch() {
  const executablePath = process.env.CHROMIUM ?? execFileSync("which", ["chromium"], { encoding: "utf8" }).trim();
  const off = ["gpu", "quic", "background-networking", "component-update", "sync"].map((part) => `--disable-${part}`);
  return chromium.launch({ executablePath, args: [...off, "--no-first-run"] });
}

/** Gives the address, and a function that stops the program. */
export async function serve(files, cwd) {
  const program = spawn(QTC, ["view", "--no-open", "--json", ...files], { cwd, stdio: ["ignore", "pipe", "inherit"] });
  const ended = once(program, "exit");
  const stop = () => program.kill() && ended;
  for await (const line of createInterface(program.stdout)) return { address: JSON.parse(line).address, stop };
  throw new Error(`qtc view ${files.join(" ")} did not start`);
}

/** Waits until the picture is finished, after whatever was last done to the page. */
export async function drawn(page) {
  await page.evaluate(() => new Promise(requestAnimationFrame));
  await page.locator("canvas[aria-busy=false]").waitFor();
}

/** Waits for the figures too. */
export async function counted(page) {
  await drawn(page);
  await page.locator("#legend:not([inert])").waitFor({ state: "attached" });
  await page.locator("#bytes", { hasText: /^([\d,]+|unknown)$/ }).waitFor();
  await drawn(page);
}
