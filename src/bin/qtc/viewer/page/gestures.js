// Panning, zooming and pointing, by mouse, touch and keys.

/** @import {Camera} from "./camera.js" */

/** Of the canvas, for one press of an arrow key. */
const KEY_STEP = 1 / 8;
/** How far a wheel turns to double the scale, by `deltaMode`: in pixels, lines and pages. */
const WHEEL_DOUBLING = [300, 9, 1];
/** A touchpad sends a pinch as small turns of the wheel with Ctrl held. */
const PINCH_GAIN = 3;
/** @type {Record<string, number[] | undefined>} */
const ARROWS = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

/**
 * @param {HTMLCanvasElement} canvas
 * @param {Camera} camera
 * @param {{moved: () => void, pointed: (place: number[] | null) => void}} on Without a place, the centre is meant.
 */
export function watchGestures(canvas, camera, on) {
  /** @type {Map<number, number[]>} */
  const pressed = new Map();
  /** @param {MouseEvent} event */
  const placeOf = (event) => {
    const { left, top, width, height } = canvas.getBoundingClientRect();
    return [((event.clientX - left) * canvas.width) / width, ((event.clientY - top) * canvas.height) / height];
  };
  const grip = () => {
    const [first, second = first] = [...pressed.values()];
    const spread = Math.hypot(first[0] - second[0], first[1] - second[1]);
    return { x: (first[0] + second[0]) / 2, y: (first[1] + second[1]) / 2, spread };
  };

  canvas.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    canvas.setPointerCapture(event.pointerId);
    pressed.set(event.pointerId, placeOf(event));
    on.pointed(placeOf(event));
  });
  canvas.addEventListener("pointermove", (event) => {
    if (pressed.has(event.pointerId)) {
      const before = grip();
      pressed.set(event.pointerId, placeOf(event));
      const after = grip();
      camera.pan(after.x - before.x, after.y - before.y);
      if (before.spread > 0 && after.spread > 0) camera.zoom(after.spread / before.spread, after.x, after.y);
      on.moved();
    }
    on.pointed(placeOf(event));
  });
  canvas.addEventListener("lostpointercapture", (event) => pressed.delete(event.pointerId));
  canvas.addEventListener("dblclick", (event) => {
    const [left, top] = placeOf(event);
    camera.zoom(event.shiftKey ? 1 / 2 : 2, left, top);
    on.moved();
  });
  canvas.addEventListener(
    "wheel",
    (event) => {
      event.preventDefault();
      const [left, top] = placeOf(event);
      const doublings = (-event.deltaY / WHEEL_DOUBLING[event.deltaMode]) * (event.ctrlKey ? PINCH_GAIN : 1);
      camera.zoom(2 ** doublings, left, top);
      on.moved();
    },
    { passive: false },
  );
  canvas.addEventListener("keydown", (event) => {
    const arrow = ARROWS[event.key];
    if (!arrow || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    const step = event.shiftKey ? Math.max(camera.scale, 1) : KEY_STEP * Math.min(canvas.width, canvas.height);
    camera.pan(arrow[0] * step, arrow[1] * step);
    on.pointed(null);
    on.moved();
  });
}
