// What the user has chosen, and the fields that ask qtc for it.

/** @import {About, Fields, Files, Layer, LayerId} from "./api.js" */

export class State {
  /**
   * @param {Files} files
   * @param {About} about
   */
  constructor(files, about) {
    this.files = files;
    this.about = about;
    this.threshold = 0;
    this.criterion = this.merged.hasIds || this.isComparison ? "majority" : "range";
    /** @type {{colouring: string, low: number, high: number, band: number | undefined} | null} Of the lowest layer. */
    this.colours = null;
    /** @type {string | undefined} The key of the one value of the top layer that is shown. */
    this.alone = undefined;
    this.opacity = 0.55;
    this.showsTree = false;
  }

  get lowest() {
    return this.about.layers[0];
  }

  /** The legend and the tree are of this one. */
  get top() {
    return this.about.layers[this.about.layers.length - 1];
  }

  /** The threshold acts on this one. */
  get merged() {
    return this.about.layers.find((layer) => layer.id === "first") ?? this.lowest;
  }

  get isComparison() {
    return this.lowest.id === "both";
  }

  /** @param {LayerId} id */
  fileName(id) {
    return this.files.files[id === "second" ? 1 : 0].name;
  }

  /**
   * @param {LayerId} layer
   * @returns {Fields}
   */
  subject(layer) {
    const merge =
      this.threshold > 0 && layer !== "second" ? { threshold: this.threshold, criterion: this.criterion } : {};
    return { page: this.about.page, layer, ...merge };
  }

  /**
   * @param {Layer} layer
   * @returns {Fields}
   */
  scene(layer) {
    const colours = layer === this.lowest ? this.colours : null;
    return { ...this.subject(layer.id), ...colours, alone: layer === this.top ? this.alone : undefined };
  }

  get command() {
    const { encode, isStack } = this.files.files[0];
    const frame = isStack ? ` --frame ${this.about.page}` : "";
    const criterion = this.criterion === "range" ? "" : ` --criterion ${this.criterion}`;
    return encode + frame + (this.threshold > 0 ? ` --threshold ${this.threshold}${criterion}` : "");
  }
}
