// The viewer as a user meets it, against the pixels of the files that it shows.

import assert from "node:assert/strict";
import { execSync } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { after, test } from "node:test";
import { PNG } from "pngjs";
import { counted, drawn, launch, QTC, ROOT, serve } from "./viewer.js";

const folder = mkdtempSync(join(tmpdir(), "qtc-view-"));
cpSync(join(ROOT, "fixtures"), folder, { recursive: true });
const browser = await launch();
after(async () => {
  await browser.close();
  rmSync(folder, { recursive: true });
});

const env = { ...process.env, PATH: `${dirname(QTC)}:${process.env.PATH}` };
const shell = (line) => execSync(line, { cwd: folder, env, encoding: "utf8", stdio: "pipe", maxBuffer: 1 << 28 });
const read = (name) => PNG.sync.read(readFileSync(join(folder, name)));
const grouped = (number) => number.toLocaleString("en");

function saveGrey(name, width, height, valueAt) {
  const data = Buffer.from(
    Array.from({ length: width * height }, (_, at) => valueAt(at % width, Math.floor(at / width))),
  );
  writeFileSync(join(folder, name), PNG.sync.write({ width, height, data }, { colorType: 0, inputColorType: 0 }));
  return read(name);
}

/** Any error in the page, and any request to another address, fails the test. */
async function view(t, files, options = {}) {
  const { address, stop } = await serve(files, folder);
  const [page, faults] = [await browser.newPage({ viewport: { width: 1200, height: 800 }, ...options }), []];
  page.on("pageerror", (error) => faults.push(error));
  page.on("request", (request) => request.url().startsWith(address) || faults.push(request.url()));
  t.after(async () => {
    await page.close();
    await stop();
    assert.deepEqual(faults, []);
  });
  await page.goto(address);
  await counted(page);
  return Object.assign(page, { stop });
}

/** Goes to actual size, and gives each pixel on the canvas: its place in the image and its colour. */
async function shownPixels(page, image) {
  await page.click("#fit");
  await page.click("#actual");
  await drawn(page);
  const url = await page.locator("canvas").evaluate((canvas) => canvas.toDataURL());
  const canvas = PNG.sync.read(Buffer.from(url.split(",")[1], "base64"));
  const [left, top] = [Math.round((canvas.width - image.width) / 2), Math.round((canvas.height - image.height) / 2)];
  const pixels = [];
  for (let y = Math.max(-top, 0); y < Math.min(image.height, canvas.height - top); y++) {
    for (let x = Math.max(-left, 0); x < Math.min(image.width, canvas.width - left); x++) {
      const colour = canvas.data.readUInt32BE(4 * ((y + top) * canvas.width + x + left));
      pixels.push({ at: y * image.width + x, colour });
    }
  }
  assert.ok(pixels.length > 10_000);
  return pixels;
}

async function assertShows(page, image) {
  const wrong = (await shownPixels(page, image)).filter(({ at, colour }) => colour !== image.data.readUInt32BE(4 * at));
  assert.equal(wrong.length, 0);
}

/** For each value of an image, the colours that it is drawn in. */
async function coloursOfValues(page, image, valueAt = (at) => image.data[4 * at]) {
  const colours = new Map();
  for (const { at, colour } of await shownPixels(page, image)) {
    colours.set(valueAt(at), (colours.get(valueAt(at)) ?? new Set()).add(colour));
  }
  return colours;
}

/** The readout's fields, once it has caught up. */
async function readout(page) {
  await drawn(page);
  for (let [before, now] = ["", null]; ; before = now) {
    await page.waitForTimeout(150);
    const fields = await page.$$eval("#readout span", (spans) =>
      spans.map((span) => [...span.childNodes].map((node) => node.textContent)),
    );
    now = JSON.stringify(fields);
    if (now === before && fields.length > 0) return Object.fromEntries(fields);
  }
}

const pixelUnder = async (page) => (await readout(page)).Pixel.split(", ").map(Number);
const legend = (page) =>
  page.$$eval("#legend button", (rows) =>
    rows.map((row) => [row.querySelector(".value").textContent, row.querySelector(".area").textContent]),
  );

test("a mask and a photograph are drawn as the files have them", async (t) => {
  shell("qtc encode land.png land.qt");
  await assertShows(await view(t, ["land.qt"]), read("land.png"));
  await assertShows(await view(t, ["photo.png"]), read("photo.png"));
});

test("the pointer reads the value and the leaf that the commands give", async (t) => {
  const [page, image] = [await view(t, ["land.png"]), read("land.png")];
  const [titles, ...rows] = shell("qtc leaves land.png")
    .trim()
    .split("\n")
    .map((line) => line.split(","));
  const leaves = rows.map((row) => Object.fromEntries(titles.map((title, column) => [title, Number(row[column])])));
  assert.equal(await page.textContent("#leaves"), grouped(leaves.length));
  for (const left of [90, 260, 431, 702]) {
    await page.mouse.move(left, 200 + left / 2);
    const fields = await readout(page);
    const [x, y] = fields.Pixel.split(", ").map(Number);
    const leaf = leaves.find((leaf) => x >= leaf.x && x < leaf.x + leaf.size && y >= leaf.y && y < leaf.y + leaf.size);
    assert.equal(fields.Value !== "0", image.data[4 * (y * image.width + x)] !== 0);
    assert.deepEqual(
      [fields.Leaf, fields.Morton],
      [`${leaf.size} × ${leaf.size} at ${leaf.x}, ${leaf.y}`, String(leaf.morton)],
    );
  }
});

test("the wheel zooms about the pointer, and a drag and the keys pan", async (t) => {
  const page = await view(t, ["land.png"]);
  await page.click("#actual");
  await page.mouse.move(300, 300);
  const [x, y] = await pixelUnder(page);
  await page.mouse.wheel(0, -600);
  await page.getByText("400%").waitFor();
  assert.deepEqual(await pixelUnder(page), [x, y]);
  await page.mouse.down();
  await page.mouse.move(380, 340);
  await page.mouse.up();
  await page.mouse.move(300, 300);
  assert.deepEqual(await pixelUnder(page), [x - 20, y - 10]);
  await page.keyboard.press("Shift+ArrowRight");
  const centre = await pixelUnder(page);
  await page.keyboard.press("Shift+ArrowDown");
  await page.keyboard.press("-");
  assert.deepEqual([await pixelUnder(page), await page.textContent("#zoom")], [[centre[0], centre[1] + 1], "200%"]);
});

test("two fingers zoom, in a narrow window that needs no scrolling sideways", async (t) => {
  const page = await view(t, ["labels.png"], { viewport: { width: 360, height: 700 }, hasTouch: true });
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);
  await page.tap("#actual");
  const screen = await page.context().newCDPSession(page);
  const touch = (type, xs) =>
    screen.send("Input.dispatchTouchEvent", { type, touchPoints: xs.map((x, id) => ({ x, y: 200, id })) });
  await touch("touchStart", [150, 210]);
  await touch("touchMove", [90, 270]);
  await touch("touchEnd", []);
  await page.getByText("300%").waitFor();
});

test("labels get distinct colours and true areas, and one can be seen alone", async (t) => {
  const image = saveGrey("ids.png", 300, 200, (x, y) => Math.floor(x / 70) + 5 * Math.floor((y + x / 9) / 90));
  const [page, areas] = [await view(t, ["ids.png"]), []];
  for (let at = 0; at < 300 * 200; at++) areas[image.data[4 * at]] = (areas[image.data[4 * at]] ?? 0) + 1;
  assert.deepEqual(
    await legend(page),
    areas.flatMap((area, value) => [[String(value), grouped(area)]]),
  );
  const colours = await coloursOfValues(page, image);
  assert.ok([...colours.values()].every((drawnIn) => drawnIn.size === 1));
  assert.equal(new Set([...colours.values()].flatMap((drawnIn) => [...drawnIn])).size, colours.size);

  await page.click("#legend button[value='07']");
  for (const [value, drawnIn] of await coloursOfValues(page, image)) {
    assert.equal(drawnIn.has([...colours.get(value)][0]), value === 7);
  }
});

test("the quadtree's lines are on the edges of leaves", async (t) => {
  const image = saveGrey("corner.png", 256, 256, (x, y) => (x < 64 && y < 64 ? 255 : 0));
  const page = await view(t, ["corner.png"]);
  await page.keyboard.press("t");
  const lined = (await shownPixels(page, image)).filter(({ at, colour }) => colour !== image.data.readUInt32BE(4 * at));
  const isOnLine = (x, y) => x % 128 === 0 || y % 128 === 0 || (x <= 128 && y <= 128 && (x === 64 || y === 64));
  const expected = Array.from({ length: 256 * 256 }, (_, at) => at).filter((at) => isOnLine(at % 256, at >> 8));
  assert.deepEqual(
    lined.map(({ at }) => at),
    expected,
  );
});

for (const name of ["photo.png", "land.png"]) {
  test(`the threshold slider shows what its command makes of ${name}`, async (t) => {
    const page = await view(t, [name]);
    await page.fill("#threshold", "30");
    await counted(page);
    const report = JSON.parse(shell(`${await page.textContent("#command")} --force --json`));
    shell("qtc decode merged.qt merged.png --force");
    assert.equal(await page.textContent("#bytes"), grouped(statSync(join(folder, "merged.qt")).size));
    assert.equal(await page.textContent("#leaves"), grouped(JSON.parse(shell("qtc info merged.qt --json")).leaves));
    assert.equal(await page.textContent("#error"), `up to ${report.max_error}, PSNR ${report.psnr.toFixed(2)} dB`);
    await assertShows(page, read("merged.png"));
  });
}

test("the page slider goes through a stack", async (t) => {
  mkdirSync(join(folder, "frames"));
  const frames = [0, 1, 2].map((n) =>
    saveGrey(`frames/${n}.png`, 200, 120, (x, y) => (Math.hypot(x - 50 * n, y) < 90 ? 255 : 0)),
  );
  shell("qtc encode frames frames.qt --stack");
  const page = await view(t, ["frames.qt"]);
  for (const number of [2, 0, 1]) {
    await page.fill("#page", String(number));
    await page.locator("#page-name", { hasText: `${number}.png` }).waitFor();
    await assertShows(page, frames[number]);
  }
  assert.match(await page.textContent("#command"), / --frame 1$/);
});

test("two masks show where they differ, and their IoU", async (t) => {
  const [page, first, second] = [await view(t, ["land.png", "flood.png"]), read("land.png"), read("flood.png")];
  const [kindAt, areas] = [(at) => (first.data[4 * at] ? 1 : 0) + (second.data[4 * at] ? 2 : 0), [0, 0, 0, 0]];
  for (let at = 0; at < first.width * first.height; at++) areas[kindAt(at)]++;
  const expected = ["neither", "only A", "only B", "both"].map((name, kind) => [name, grouped(areas[kind])]);
  assert.deepEqual(
    await legend(page),
    expected.filter(([, area]) => area !== "0"),
  );
  assert.equal(await page.textContent("#iou"), `IoU ${(areas[3] / (areas[1] + areas[2] + areas[3])).toFixed(4)}`);
  const colours = [...(await coloursOfValues(page, first, kindAt)).values()].flatMap((drawnIn) => [...drawnIn]);
  assert.deepEqual([colours.length, new Set(colours).size], [4, 4]);
});

test("a mask tints a photograph where it is set, whichever is named first", async (t) => {
  const photo = read("photo.png");
  saveGrey("half.png", photo.width, photo.height, (x) => (x < 100 ? 255 : 0));
  for (const files of [
    ["photo.png", "half.png"],
    ["half.png", "photo.png"],
  ]) {
    const pixels = await shownPixels(await view(t, files), photo);
    const isRight = ({ at, colour }) => (colour !== photo.data.readUInt32BE(4 * at)) === at % photo.width < 100;
    assert.ok(pixels.every(isRight));
  }
});

test("a name is text on the page and one word in the command", async (t) => {
  const name = "<img src=x> it's $HOME.png";
  cpSync(join(folder, "labels.png"), join(folder, name));
  const page = await view(t, [name]);
  assert.deepEqual([await page.textContent("h1"), await page.locator("img").count()], [name, 0]);
  shell(`${await page.textContent("#command")} --force`);
  assert.equal(await page.textContent("#bytes"), grouped(statSync(join(folder, "merged.qt")).size));
});

test("damage and a stopped program are put in words", async (t) => {
  shell("qtc encode land.png broken.qt");
  const bytes = readFileSync(join(folder, "broken.qt"));
  bytes[100] ^= 1;
  writeFileSync(join(folder, "broken.qt"), bytes);
  const page = await view(t, ["broken.qt"]);
  assert.match(await page.textContent("[role=alert]"), /striped parts.*the tile at 0,0 fails its checksum/);
  assert.match(await page.textContent("#legend-hint"), /damaged/);
  await page.stop();
  await page.fill("#threshold", "30");
  await page.getByText("qtc does not answer").waitFor();
});
