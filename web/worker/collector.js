/** @import { Bytes, DiskFile, FileContents, FileFacts, Finding, Format, Tape } from './messages.js' */

const FULL_SCALE = 32768;

/** Gathers what the bridge tells during one job. */
export class Collector {
  error = '';
  ambiguous = false;
  kind = '';
  length = 0;
  sampleRate = 0;
  /** @type {Format[]} */ formats = [];
  /** @type {Float32Array[]} */ peaks = [];
  /** @type {FileFacts[]} */ seen = [];
  /** @type {Finding[]} */ findings = [];
  /** @type {string[]} */ leftOut = [];
  /** @type {Blob[]} */ samples = [];
  /** @type {Map<string, DiskFile>} */ containers = new Map();

  #report = '';
  #seen = '';
  /** @type {Omit<FileContents, 'place'>[]} */ #files = [];
  /** @type {DiskFile | null} */ #manifest = null;
  /** @type {(file: DiskFile) => void} where the next disk file belongs */ #store = () => {};

  get #file() {
    return this.#files[this.#files.length - 1];
  }

  /** @type {Record<string, (text: string, bytes: Bytes) => unknown>} */
  topics = {
    'error': (text) => (this.error = text),
    'ambiguous': (text) => ([this.error, this.ambiguous] = [text, true]),
    'kind': (text) => (this.kind = text),
    'format': (name, { buffer }) => this.formats.push({ name, rates: [...new Uint32Array(buffer)] }),
    'length': (_, { buffer }) => ([this.length] = new Float64Array(buffer)),
    'peaks': (_, { buffer }) => this.peaks.push(new Float32Array(buffer)),
    'seen': (text) => (this.#seen += text),
    'seen-end': () => {
      this.seen.push(...JSON.parse(this.#seen).files);
      this.#seen = '';
    },
    'report': (text) => (this.#report += text),
    'file': (_, payload) => {
      const usual = { name: '', bytes: payload };
      this.#files.push({ payload, usual, listing: null, advice: [] });
      this.#store = (file) => (this.#file.usual = file);
    },
    'container': (name) => (this.#store = (file) => this.containers.set(name, file)),
    'tape-end': () => (this.#store = (file) => (this.#manifest = file)),
    'disk-file': (name, bytes) => this.#store({ name, bytes }),
    'listing': (text) => (this.#file.listing = text),
    'advice': (text) => this.#file.advice.push(text),
    'finding': (text, trait) => this.findings.push({ trait: new TextDecoder().decode(trait), text }),
    'left-out': (name) => this.leftOut.push(name),
    'sample-rate': (_, { buffer }) => ([this.sampleRate] = new Uint32Array(buffer)),
    'samples': (_, { buffer }) => {
      const samples = new Float32Array(buffer).map((sample) => Math.round(sample * (FULL_SCALE - 1)));
      this.samples.push(new Blob([new Int16Array(samples)]));
    },
  };

  /** @returns {Omit<Tape, 'findings'>} */
  tape() {
    const report = JSON.parse(this.#report);
    const manifest = new Blob([this.#manifest?.bytes ?? '']);
    return {
      files: this.#files.map((contents, index) => ({ ...report.files[index], ...contents, place: { manifest, index } })),
      unread: report.unread ?? [],
      recordings: report.recordings ?? [],
      manifest: this.#manifest,
      whole: report.exit_status === 0,
    };
  }
}
