/** @import { Child } from './dom.js' */
import { button, fill, h } from './dom.js';
import { clock } from './words.js';

const SVG = 'http://www.w3.org/2000/svg';
const COLUMNS = Math.round(Math.min(screen.width, 1000) / 4); // bars, about four pixels apart
const TICK_SECONDS = [1, 2, 5, 10, 20, 30, 60, 120, 300, 600, 900, 1800, 3600];
const MOST_TICKS = 7;
const SLACK_SECONDS = 0.01; // for the rounding in a sum of many times

/** @typedef {{begin: number, end: number, status: string, label: Child, show: () => void}} Mark */

/** The picture of a recording, with a mark for each thing on it. */
export class Waveform {
  /** The seconds that have been drawn. */
  done = 0;
  #length = 0;
  /** @type {Float32Array[]} */ #peaks = [];
  #bars = new Float32Array(COLUMNS);
  #counts = new Uint32Array(COLUMNS);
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
    const from = this.done;
    for (const points of peaks) {
      this.#peaks.push(points);
      for (let i = 0; i < points.length; i += 2) this.done += points[i];
    }
    const needed = this.done > length + SLACK_SECONDS ? this.done : length;
    if (needed === this.#length) {
      this.#average(peaks, from);
    } else {
      this.#length = needed;
      this.#counts.fill(0);
      this.#average(this.#peaks, 0);
      this.#drawTicks();
      this.#flags.style.setProperty('--length', String(needed));
    }
    this.#drawBars();
  }

  /** @param {number | null} seconds */
  moveHead(seconds) {
    this.#head.hidden = seconds === null;
    this.#head.style.left = this.#percent(seconds ?? 0);
  }

  /** The list below has the same things, so the keyboard skips these. @param {Mark} mark */
  mark({ begin, end, status, label, show }) {
    const flag = button(`mark ${status}`, show, h('span', {}, label));
    flag.tabIndex = -1;
    flag.style.left = `calc(${100 * begin}% / var(--length))`;
    flag.style.width = `calc(${100 * (end - begin)}% / var(--length))`;
    this.#flags.append(flag);
    return flag;
  }

  clearMarks() {
    fill(this.#flags);
  }

  /** @param {number} seconds */
  #percent(seconds) {
    return `${(100 * seconds) / (this.#length || 1)}%`;
  }

  /** A mean shows dropouts, where the highest peak would show only clicks.
   * @param {Float32Array[]} peaks @param {number} from their time */
  #average(peaks, from) {
    const scale = COLUMNS / this.#length;
    let at = from * scale;
    for (const points of peaks) {
      for (let i = 0; i < points.length; i += 2) {
        const first = Math.floor(at);
        at += points[i] * scale;
        for (let x = first; x < at && x < COLUMNS; x++) this.#bars[x] += (points[i + 1] - this.#bars[x]) / ++this.#counts[x];
      }
    }
  }

  #drawBars() {
    const bars = this.#bars.filter((_, x) => this.#counts[x] > 0);
    const top = Math.max(...bars, Number.MIN_VALUE);
    const heights = Array.from(bars, (peak) => Math.max(peak / top, 0.01).toFixed(2));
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
