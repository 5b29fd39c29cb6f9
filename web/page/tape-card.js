/** @import { FileFacts, Progress, Tape } from '../worker/messages.js' */
/** @import { Row } from './rows.js' */
import { addCard, button, chooseFiles, download, fill, h, remark, say } from './dom.js';
import { findingRemark } from './findings.js';
import { inTurn, run } from './jobs.js';
import { ProgramCard } from './program-card.js';
import { asRecording, decodeInBrowser, NoRecording } from './recordings.js';
import { fileRow, seenRow, unreadRow } from './rows.js';
import { Waveform } from './waveform.js';
import { clock, counted, failure, sentence } from './words.js';
import { zipOf } from './zip.js';

/** Plain bytes and texts have no signature by which the library would know them. */
const PLAIN_PROGRAM = /\.(bin|com|rom|bas|txt|kc[bc]|sss)$|^[^.]*$/i;

/**
 * @typedef {import('../worker/messages.js').Take & {name: string}} Take
 * @typedef {{takes: Take[], waveforms: Waveform[], tape: Tape, stopped: boolean}} Reading
 */

/** @param {File} file */
const play = (file) => new ProgramCard(file).heading.focus();

/** @param {File[]} files @param {AbortSignal} signal */
async function takesOf(files, signal) {
  const takes = [];
  for (const file of files) {
    if (!signal.aborted) takes.push({ name: file.name, recording: await asRecording(file), speed: 1, reversed: false });
  }
  return takes;
}

/** One tape: its takes, and what was found in them. */
export class TapeCard {
  #verdict = h('p', { class: 'verdict', role: 'status' });
  #progress = h('progress', { 'max': '1', 'aria-label': '%' });
  #buttons = h('div', 'buttons');
  #lanes = h('div');
  #remarks = h('div', 'remarks');
  #failure = h('div', { class: 'remarks', role: 'alert' });
  #list = h('ol', 'rows');
  #stop = new AbortController();
  /** @type {Reading | null} */ #reading = null;

  /** @param {File[]} files takes of one tape */
  constructor(files) {
    const bar = h('div', 'bar', this.#verdict, this.#progress, this.#buttons);
    const parts = [this.#failure, this.#lanes, bar, this.#remarks, this.#list];
    const card = addCard(say('Recording', 'Aufnahme'), files[0].name, () => this.#stop.abort(), ...parts);
    this.heading = card.heading;
    this.close = card.close;
    void this.#read((signal) => takesOf(files, signal), files.length === 1);
  }

  /**
   * Reads all takes anew, since merging needs one decoder for them.
   * @param {(signal: AbortSignal) => Promise<Take[]>} prepare @param {boolean} alone whether it is one new file
   */
  async #read(prepare, alone = false) {
    this.#stop = new AbortController();
    const { signal } = this.#stop;
    this.#showWork(say('Waiting…', 'Wartet …'));
    try {
      const reading = await inTurn(async () => {
        const takes = await prepare(signal);
        return signal.aborted ? null : this.#decode(takes, signal);
      });
      // A merge that was cancelled must not take the place of a whole reading.
      if (reading && !(reading.stopped && this.#reading?.stopped === false)) this.#reading = reading;
      this.#showResult(() => this.#read(prepare, alone));
    } catch (error) {
      this.#showResult(null);
      this.#showFailure(error, alone);
    }
  }

  /** @param {Take[]} takes @param {AbortSignal} signal @returns {Promise<Reading>} */
  async #decode(takes, signal) {
    const waveforms = takes.map(() => new Waveform());
    /** @type {Map<FileFacts, HTMLElement[]>} */
    const seen = new Map();
    /** @param {Progress} progress */
    const onProgress = ({ take, length, peaks, seen: passed }) => {
      const waveform = waveforms[take];
      waveform.extend(peaks, length);
      waveforms.forEach((other) => other.moveHead(other === waveform ? waveform.done : null));
      if (length > 0) this.#progress.value = (take + Math.min(waveform.done / length, 1)) / takes.length;
      else this.#progress.removeAttribute('value');
      for (const file of passed) {
        const middle = (file.begin + file.end) / 2;
        for (const [old, elements] of seen) {
          if (old.take !== file.take || middle < old.begin || middle > old.end) continue;
          elements.forEach((element) => element.remove()); // a further copy has changed it
          seen.delete(old);
        }
        seen.set(file, this.#addRow(waveforms, seenRow(file)));
      }
    };
    fill(this.#verdict, say('Reading…', 'Wird gelesen …'));
    this.#showLanes(takes, waveforms);
    this.#showRows(waveforms, []);
    const tape = await run('read', takes, { onProgress, signal });
    waveforms.forEach((waveform) => waveform.moveHead(null));
    return { takes, waveforms, tape, stopped: signal.aborted };
  }

  /** The keyboard's place would be lost with the button that had it. @param {(HTMLElement | false | null)[]} buttons */
  #offer(...buttons) {
    if (this.#buttons.contains(document.activeElement)) this.heading.focus({ preventScroll: true });
    fill(this.#buttons, ...buttons);
  }

  /** @param {Node} words */
  #showWork(words) {
    this.#verdict.className = 'verdict busy';
    fill(this.#verdict, words);
    fill(this.#failure);
    fill(this.#remarks);
    this.#progress.hidden = false;
    this.#progress.value = 0;
    this.#offer(button('button', () => this.#stop.abort(), say('Cancel', 'Abbrechen')));
  }

  /** @param {Take[]} takes @param {Waveform[]} waveforms */
  #showLanes(takes, waveforms) {
    /** @param {number} i */
    const caption = (i) => h('p', 'take', say(`Take ${i + 1}`, `Aufnahme ${i + 1}`), ' ', h('bdi', {}, takes[i].name));
    fill(this.#lanes, ...waveforms.flatMap((waveform, i) => [takes.length > 1 && caption(i), waveform.element]));
  }

  /** @param {Waveform[]} waveforms @param {Row[]} rows */
  #showRows(waveforms, rows) {
    rows.sort((a, b) => a.take - b.take || a.mark.begin - b.mark.begin);
    waveforms.forEach((waveform) => waveform.clearMarks());
    fill(this.#list);
    for (const row of rows) this.#addRow(waveforms, row);
  }

  /** @param {Waveform[]} waveforms @param {Row} row */
  #addRow(waveforms, { element, take, mark }) {
    return [this.#list.appendChild(element), waveforms[take].mark(mark)];
  }

  /** @param {(() => void) | null} retry */
  #showResult(retry) {
    const again = retry && button('button', retry, say('Read again', 'Noch einmal lesen'));
    this.#progress.hidden = true;
    this.#verdict.className = 'verdict';
    if (this.#reading === null) {
      fill(this.#verdict, retry && say('Cancelled.', 'Abgebrochen.'));
      this.#showLanes([], []);
      this.#showRows([], []);
      return this.#offer(again);
    }
    const { takes, waveforms, tape, stopped } = this.#reading;
    this.#showLanes(takes, waveforms);
    this.#showRows(waveforms, [...tape.files.map((file) => fileRow(file, play)), ...tape.unread.map(unreadRow)]);
    this.#verdict.classList.add(tape.whole && !stopped ? 'whole' : 'flawed');
    fill(this.#verdict, ...verdictOn(tape, stopped));
    fill(this.#remarks, ...remarksOn(this.#reading), ...tape.findings.flatMap((findings, i) => findings.map(
      (finding) => findingRemark(finding, takes.length > 1 && takes[i].name, (playing) => this.#correct(i, playing)))));
    const merge = () => chooseFiles((files) => this.#read(async (signal) => [...takes, ...(await takesOf(files, signal))]));
    const all = [...tape.files.map((file) => file.usual), ...(tape.manifest ? [tape.manifest] : [])];
    const archive = tape.manifest?.name.replace(/\.manifest\.json$/, '.zip');
    this.#offer(
      stopped && again,
      button('button', merge, say('Add another take', 'Weitere Aufnahme hinzufügen')),
      tape.files.length > 0 && button('button primary', () => download(archive ?? 'tape.zip', zipOf(all)),
        say('Save all', 'Alle speichern')),
    );
  }

  /** @param {number} index of a take @param {{speed: number, reversed: boolean}} playing */
  #correct(index, playing) {
    if (this.#reading === null) return;
    const { takes, tape } = this.#reading;
    const take = { ...takes[index], ...playing };
    this.heading.focus({ preventScroll: true });
    // To turn compressed audio round, the library would need a temporary file.
    const compressed = playing.reversed && !/^(WAV|RF64|W64|AIFF)/.test(tape.recordings[index].kind);
    void this.#read(async () => {
      if (compressed) take.recording = await decodeInBrowser(take.recording);
      return takes.map((old, i) => (i === index ? take : old));
    });
  }

  /** @param {unknown} error @param {boolean} alone whether the card has just this one file */
  #showFailure(error, alone) {
    if (!(error instanceof NoRecording)) return fill(this.#failure, failure(error));
    const { file, kind, message } = error;
    const playInstead = () => {
      this.close();
      play(file);
    };
    if (alone && (kind === 'container' || (kind === 'other' && PLAIN_PROGRAM.test(file.name)))) return playInstead();
    const foreign = say(
      `This browser cannot decode ${file.name}. It may be broken or too long. Convert it to WAV or FLAC.`,
      `Dieser Browser kann ${file.name} nicht dekodieren. Die Datei ist vielleicht defekt oder zu lang. Wandeln Sie sie in WAV oder FLAC um.`);
    const program = say(`${file.name} is a program, not a recording.`, `${file.name} ist ein Programm und keine Aufnahme.`);
    fill(this.#failure, remark('problem', { foreign, container: program }[kind] ?? sentence(message)));
    if (alone && kind === 'other') {
      this.#offer(button('button', playInstead, say('Play it as a program', 'Als Programm abspielen')));
    }
  }
}

/** @param {Tape} tape @param {boolean} stopped */
function verdictOn({ files, unread, whole }, stopped) {
  const flawed = files.filter((file) => !file.whole).length;
  const lost = unread.filter((stretch) => !stretch.faint).length;
  const clauses = [
    files.length > 0 ? counted(files.length, ['file', 'files'], ['Datei', 'Dateien']) : say('No files', 'Keine Dateien'),
    whole && !stopped && (files.length === 1 ? say('whole', 'heil') : say('all whole', 'alle heil')),
    flawed > 0 && (files.length === 1 ? say('not whole', 'nicht heil') : say(`${flawed} not whole`, `${flawed} nicht heil`)),
    lost > 0 && counted(lost, ['stretch unread', 'stretches unread'], ['Stelle ungelesen', 'Stellen ungelesen']),
    stopped && say('cancelled', 'abgebrochen'),
  ];
  return clauses.flatMap((clause, i) => (clause ? [i > 0 && ', ', clause] : []));
}

/** @param {Reading} reading */
function remarksOn({ takes, tape: { recordings, files, unread }, stopped }) {
  const remarks = recordings.flatMap(({ error, notes }, i) => [...notes, ...(error ? [error] : [])].map(
    (text) => remark('problem', h('bdi', {}, takes[i].name), ': ', sentence(text))));
  if (stopped) {
    const end = clock(recordings.at(-1)?.duration ?? 0);
    remarks.push(remark('problem', say(`Nothing after ${end} was read.`, `Nach ${end} wurde nichts mehr gelesen.`)));
  } else if (files.length + unread.length === 0) {
    remarks.push(remark('advice', say(
      'Listen to the recording: data is a loud, shrill buzz. If you hear it, record again by cable, with noise suppression off.',
      'Hören Sie in die Aufnahme hinein: Daten klingen wie ein lautes, schrilles Schnarren. Wenn es zu hören ist, nehmen Sie noch einmal per Kabel und ohne Rauschunterdrückung auf.')));
  }
  return remarks;
}
