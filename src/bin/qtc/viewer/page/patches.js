// The patches that have come from qtc, and the asking for those that the screen still wants.

import { askForPatch } from "./api.js";

/** @import {Patch} from "./api.js" */

/** Enough to keep qtc busy, and so few that little is asked in vain when the view moves on. */
const MOST_ASKED = 3;
/** Beside those on the screen. One takes a quarter of a megabyte. */
const MOST_SPARE = 400;

/**
 * @typedef {{url: string, prepare: (cells: Patch["cells"]) => Promise<Content>}} Want
 * @typedef {ImageBitmap | import("./outline.js").Outline} Content
 * @typedef {{content: Content | null, isDone: boolean, damage: string | null, turn: number}} Held
 */

export class Patches {
  /** @param {{changed: () => void, failed: (error: unknown) => void}} on */
  constructor(on) {
    this.on = on;
    /** @type {Map<string, Held>} From the one that was used longest ago. */
    this.held = new Map();
    /** @type {Want[]} */
    this.wanted = [];
    /** @type {Set<string>} */
    this.asked = new Set();
    this.turn = 0;
  }

  /** @param {string} url */
  get(url) {
    const held = this.held.get(url);
    if (held && this.held.delete(url)) this.held.set(url, held);
    return held;
  }

  /** Whether every part of the screen has something to show, if only a draft. */
  get isFilled() {
    return this.wanted.every(({ url }) => this.held.has(url));
  }

  get isDone() {
    return this.wanted.every(({ url }) => this.held.get(url)?.isDone);
  }

  /** @param {Want[]} wanted All that is on the screen, the most needed first. */
  want(wanted) {
    this.wanted = wanted;
    for (const [url, { content }] of this.held) {
      if (this.held.size <= wanted.length + MOST_SPARE) break;
      if (content instanceof ImageBitmap) content.close();
      this.held.delete(url);
    }
    this.#askForMore();
  }

  /** Lets what failed be asked for again. */
  forgetFailures() {
    for (const [url, { content }] of this.held) if (!content) this.held.delete(url);
  }

  /** Patches with nothing to show go first, and drafts then take turns. */
  #askForMore() {
    const open = this.wanted.filter(({ url }) => !this.asked.has(url) && !this.held.get(url)?.isDone);
    open.sort((a, b) => (this.held.get(a.url)?.turn ?? 0) - (this.held.get(b.url)?.turn ?? 0));
    const canRefine = this.isFilled;
    const next = open.filter(({ url }) => canRefine || !this.held.has(url));
    for (const want of next.slice(0, MOST_ASKED - this.asked.size)) this.#ask(want);
  }

  /** @param {Want} want */
  async #ask({ url, prepare }) {
    this.asked.add(url);
    try {
      const { cells, tilesLeft, damage } = await askForPatch(url);
      const [content, draft] = [await prepare(cells), this.held.get(url)?.content];
      this.held.set(url, { content, isDone: tilesLeft === 0, damage, turn: ++this.turn });
      if (draft instanceof ImageBitmap) draft.close();
    } catch (error) {
      this.held.set(url, { content: null, isDone: true, damage: null, turn: 0 });
      this.on.failed(error);
    }
    this.asked.delete(url);
    this.#askForMore();
    this.on.changed();
  }
}
