// Which part of the image the canvas shows. Lengths on the canvas are in the screen's own pixels.

const MOST_SCALE = 128;
/** The share of the canvas that a fitted image fills. */
const FITTED = 0.96;

/** @typedef {{width: number, height: number}} Size */

export class Camera {
  /** @param {Size} image */
  constructor(image) {
    this.image = image;
    this.canvas = { width: 1, height: 1 };
    /** The point of the image at the centre of the canvas. */
    this.x = 0;
    this.y = 0;
    /** Pixels of the screen to one of the image. */
    this.scale = 1;
    /** It then follows the size of the window and of the page. */
    this.isFitted = true;
  }

  get fittedScale() {
    const scale = FITTED * Math.min(this.canvas.width / this.image.width, this.canvas.height / this.image.height);
    return Math.min(scale, MOST_SCALE);
  }

  fit() {
    [this.x, this.y, this.scale, this.isFitted] = [this.image.width / 2, this.image.height / 2, this.fittedScale, true];
  }

  /**
   * @param {Size} image
   * @param {Size} canvas
   */
  resize(image, canvas) {
    [this.image, this.canvas] = [image, canvas];
    if (this.isFitted) this.fit();
    else this.pan(0, 0);
  }

  /**
   * Moves the image. Some of it always stays under the centre.
   * @param {number} right
   * @param {number} down
   */
  pan(right, down) {
    this.x = Math.min(Math.max(this.x - right / this.scale, 0), this.image.width);
    this.y = Math.min(Math.max(this.y - down / this.scale, 0), this.image.height);
    this.isFitted = false;
  }

  /**
   * Keeps one point of the canvas where it is.
   * @param {number} factor
   */
  zoom(factor, left = this.canvas.width / 2, top = this.canvas.height / 2) {
    const scale = Math.min(Math.max(this.scale * factor, Math.min(this.fittedScale / 2, 1)), MOST_SCALE);
    const moved = 1 - scale / this.scale;
    this.scale = scale;
    this.pan((left - this.canvas.width / 2) * moved, (top - this.canvas.height / 2) * moved);
  }

  /**
   * @param {number} x
   * @param {number} y
   */
  toCanvas(x, y) {
    return [(x - this.x) * this.scale + this.canvas.width / 2, (y - this.y) * this.scale + this.canvas.height / 2];
  }

  /**
   * @param {number} left
   * @param {number} top
   */
  toImage(left, top) {
    return [(left - this.canvas.width / 2) / this.scale + this.x, (top - this.canvas.height / 2) / this.scale + this.y];
  }

  /**
   * A part of the image on the canvas, as left, top, width and height. Whole numbers leave no seam between two parts.
   * @param {number} x
   * @param {number} y
   * @param {number} width
   * @param {number} height
   * @returns {[number, number, number, number]}
   */
  box(x, y, width, height) {
    const [left, top] = this.toCanvas(x, y).map(Math.round);
    const [right, bottom] = this.toCanvas(x + width, y + height).map(Math.round);
    return [left, top, right - left, bottom - top];
  }
}
