/** @import { Child } from './dom.js' */
import { button, fill, h } from './dom.js';
import { clock } from './words.js';

const SVG = 'http://www.w3.org/2000/svg';
const COLUMNS = Math.round(Math.min(screen.width, 1000) / 4); // bars, about four pixels apart
const TICK_SECONDS = [1, 2, 5, 10, 20, 30, 60, 120, 300, 600, 900, 1800, 3600];
const MOST_TICKS = 7;

/** @typedef {{begin: number, end: number, status: string, label: Child, show: () => void}} Mark */

/** The picture of a recording, with a mark for each thing on it. */
export class Waveform {
  /** The seconds that have been drawn. */
  done = 0;
  #length = 0;
  /** @type {Float32Array[]} */ #peaks = [];
  /** @type {Mark[]} */ #marks = [];
  #path = document.createElementNS(SVG, 'path');
  #head = h('div', { class: 'head', hidden: '' });
  #flags = h('div', 'marks');
  #ticks = h('div', { 'class': 'ticks', 'aria-hidden': 'true' });

  constructor() {
    const picture = document.createElementNS(SVG, 'svg');
    picture.setAttribute('viewBox', `0 -1 ${COLUMNS} 2`);
    picture.setAttribute('preserveAspectRatio', 'none');
    picture.setAttribute('aria-hidden', 'true');
    picture.append(this.#path);
    this.element = h('div', 'waveform', h('div', 'lane', picture, this.#flags, this.#head), this.#ticks);
  }

  /** @param {Float32Array[]} peaks @param {number} length of the whole recording, as far as it is known */
  extend(peaks, length) {
    for (const points of peaks) {
      this.#peaks.push(points);
      for (let i = 0; i < points.length; i += 2) this.done += points[i];
    }
    const before = this.#length;
    this.#length = Math.max(length, this.done);
    this.#drawPeaks();
    if (this.#length !== before) {
      this.#drawTicks();
      this.mark(this.#marks);
    }
  }

  /** @param {number | null} seconds */
  moveHead(seconds) {
    this.#head.hidden = seconds === null;
    this.#head.style.left = this.#percent(seconds ?? 0);
  }

  /** The list below has the same things in the same order, so the keyboard skips these. @param {Mark[]} marks */
  mark(marks) {
    this.#marks = marks;
    const flags = marks.map(({ begin, end, status, label, show }) => {
      const flag = button(`mark ${status}`, show, h('span', {}, label));
      flag.tabIndex = -1;
      flag.style.left = this.#percent(begin);
      flag.style.width = this.#percent(end - begin);
      return flag;
    });
    fill(this.#flags, ...flags);
  }

  /** @param {number} seconds */
  #percent(seconds) {
    return `${(100 * seconds) / (this.#length || 1)}%`;
  }

  #drawPeaks() {
    const columns = new Float32Array(COLUMNS);
    const counts = new Uint32Array(COLUMNS);
    const scale = COLUMNS / this.#length;
    let at = 0;
    for (const points of this.#peaks) {
      for (let i = 0; i < points.length; i += 2) {
        const first = Math.floor(at);
        at += points[i] * scale;
        for (let x = first; x < at && x < COLUMNS; x++) columns[x] += (points[i + 1] - columns[x]) / ++counts[x];
      }
    }
    const top = Math.max(...columns) || 1;
    const heights = Array.from(columns.subarray(0, Math.ceil(at)), (peak) => Math.max(peak / top, 0.01).toFixed(2));
    this.#path.setAttribute('d', heights.map((height, x) => `M${x} -${height}h.7V${height}h-.7z`).join(''));
  }

  #drawTicks() {
    const step = TICK_SECONDS.find((seconds) => this.#length / seconds < MOST_TICKS) ?? this.#length;
    const ticks = Array.from({ length: Math.ceil((0.93 * this.#length) / step) }, (_, i) => {
      const tick = h('span', {}, clock(i * step));
      tick.style.left = this.#percent(i * step);
      return tick;
    });
    fill(this.#ticks, ...ticks);
  }
}
