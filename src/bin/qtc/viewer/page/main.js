// Puts the parts of the page together.

import { askFor, oneAtATime } from "./api.js";
import { Camera } from "./camera.js";
import { resetColours, showControls, watchControls } from "./controls.js";
import { element, find, grouped, input, rounded, showProblem, write } from "./dom.js";
import { watchGestures } from "./gestures.js";
import { Picture } from "./picture.js";
import { describePixel } from "./readout.js";
import { State } from "./state.js";
import { Totals } from "./totals.js";

async function start() {
  const [files, about] = await Promise.all([askFor("files", {}), askFor("about", {})]);
  const [canvas, state, camera] = [find("picture", HTMLCanvasElement), new State(files, about), new Camera(about)];
  const picture = new Picture(canvas, camera, state, () => totals.resume());
  const totals = new Totals(state, {
    isIdle: () => picture.patches.isDone,
    chosen: (key) => showAlone(key === state.alone ? undefined : key),
    settled: (subject) => {
      if (picture.settled !== subject) moved();
      picture.settled = subject;
    },
  });
  /** @type {number[] | null} On the canvas. Keys read the pixel at its centre. */
  let pointer = [-1, -1];

  const readPixel = oneAtATime(async () => {
    const leaf = await describePixel(state, pointer ? camera.toImage(pointer[0], pointer[1]) : [camera.x, camera.y]);
    if (state.showsTree && JSON.stringify(leaf) !== JSON.stringify(picture.leaf)) picture.redraw();
    picture.leaf = leaf;
  }, showProblem);

  function moved() {
    const scale = rounded(camera.scale, 3);
    write("zoom", scale < 0.1 ? `1:${grouped(Math.round(1 / camera.scale))}` : `${Math.round(100 * scale)}%`);
    picture.redraw();
    readPixel();
  }

  function changed() {
    showProblem(null);
    picture.patches.forgetFailures();
    showControls(state);
    totals.show();
    moved();
  }

  /** @param {string | undefined} key */
  function showAlone(key) {
    state.alone = key;
    changed();
  }

  const turnPage = oneAtATime(async () => {
    const [before, after] = [state.about, await askFor("about", { page: input("page").value })];
    const kinds = [before, after].map(({ layers }) => layers.map(({ id, format }) => `${id} ${format}`).join());
    state.about = after;
    if (kinds[0] !== kinds[1]) resetColours(state);
    if (before.width !== after.width || before.height !== after.height) picture.scenes.clear();
    camera.resize(after, canvas);
    changed();
  }, showProblem);

  /** @param {() => void} move */
  const moving = (move) => () => {
    move();
    moved();
  };
  /** @param {number} step */
  const turning = (step) => () => {
    input("page").stepUp(step);
    turnPage();
  };
  /** @type {{button?: string, keys: string[], act: () => void}[]} */
  const actions = [
    { button: "zoom-in", keys: ["+", "="], act: moving(() => camera.zoom(2)) },
    { button: "zoom-out", keys: ["-", "_"], act: moving(() => camera.zoom(1 / 2)) },
    { button: "fit", keys: ["0"], act: moving(() => camera.fit()) },
    { button: "actual", keys: ["1"], act: moving(() => camera.zoom(1 / camera.scale)) },
    {
      button: "tree",
      keys: ["t", "T"],
      act: () => {
        state.showsTree = !state.showsTree;
        changed();
      },
    },
    { keys: [",", "PageUp"], act: turning(-1) },
    { keys: [".", "PageDown"], act: turning(1) },
    { keys: ["Escape"], act: () => showAlone(undefined) },
  ];
  for (const { button, act } of actions) if (button) element(button).addEventListener("click", act);
  addEventListener("keydown", (event) => {
    const isTyping = event.target instanceof Element && event.target.matches("input[type=number], select");
    const action = actions.find(({ keys }) => keys.includes(event.key));
    if (!action || isTyping || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    action.act();
  });

  watchGestures(canvas, camera, {
    moved,
    pointed: (place) => {
      pointer = place;
      readPixel();
    },
  });
  watchControls(state, changed);
  input("page").addEventListener("input", turnPage);
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", moved);
  new ResizeObserver(([{ contentRect }]) => {
    canvas.width = Math.max(Math.round(contentRect.width * devicePixelRatio), 1);
    canvas.height = Math.max(Math.round(contentRect.height * devicePixelRatio), 1);
    camera.resize(state.about, canvas);
    changed();
  }).observe(canvas);

  const names = files.files.map(({ name }) => name.replace(/.*[/\\](?=.)/, "")).join(" and ");
  document.title = `${names} – qtc view`;
  write("names", names);
  write("notes", files.notes.map((note) => `Note: ${note}`).join("\n"));
  element("notes").hidden = files.notes.length === 0;
  element("pages").hidden = files.pages === 1;
  [input("page").max, input("page").value] = [String(files.pages - 1), String(about.page)];
  resetColours(state);
  canvas.focus({ preventScroll: true, focusVisible: false });
}

start().catch(showProblem);
