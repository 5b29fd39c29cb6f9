// The entries in the list of what is on a tape.
/** @import { FileFacts, TapeFile, Unread } from '../worker/messages.js' */
/** @import { Child } from './dom.js' */
/** @import { Mark } from './waveform.js' */
import { blocksView, bytesView, listingView } from './contents.js';
import { button, download, fill, h, remark, say } from './dom.js';
import { run } from './jobs.js';
import { causeWord, clock, counted, failure, hex, machineOf, sentence, statusMeaning, statusWord, titleOf } from './words.js';

/** @typedef {{element: HTMLElement, take: number, mark: Mark}} Row */

const MOST_CELLS = 400; // in the strip of blocks; the table has them all

/** @param {FileFacts} file @returns {Child[]} */
function summaryOf(file) {
  return [
    h('span', 'name', titleOf(file.name)),
    h('span', 'facts', h('span', 'machine', machineOf(file.format)),
      h('span', 'size', counted(file.size, ['byte', 'bytes'], ['Byte', 'Bytes'])), h('span', 'time', clock(file.begin))),
    h('span', `status ${file.status}`, statusWord(file.status)),
  ];
}

/** @param {FileFacts} file @param {HTMLElement} element @param {() => void} show @returns {Row} */
function rowOf({ take, begin, end, status, name }, element, show) {
  return { element, take, mark: { begin, end, status, label: titleOf(name), show } };
}

/** A file that has just passed. @param {FileFacts} file */
export function seenRow(file) {
  const element = h('li', 'row seen', h('div', 'summary', ...summaryOf(file)));
  return rowOf(file, element, () => element.scrollIntoView({ block: 'nearest' }));
}

/** @param {TapeFile} file */
function faultsOf({ blocks, complete }) {
  const causes = [...new Set(blocks.flatMap((block) => block.cause ?? []))];
  const faults = causes.map((cause) => {
    const count = blocks.filter((block) => block.cause === cause).length;
    return remark('problem', counted(count, ['block', 'blocks'], ['Block', 'Blöcke']), ': ', causeWord(cause), '.');
  });
  if (complete || faults.length > 0) return faults;
  return [remark('problem', say('Its beginning or its end was not found.', 'Anfang oder Ende wurden nicht gefunden.'))];
}

/** @param {TapeFile} file */
function figuresOf({ load, start, rate, speed, blocks }) {
  const cells = blocks.length > MOST_CELLS ? [] : blocks.map((block) => h('i', block.status));
  /** @type {[Node, Child][]} */
  const figures = [
    [say('Load address', 'Ladeadresse'), hex(load)],
    [say('Start address', 'Startadresse'), hex(start)],
    [say('Bit rate', 'Bitrate'), `${rate} bit/s`],
    [say('Tape speed', 'Bandtempo'), speed ? `${Math.round(100 * speed)} %` : '–'],
    [counted(blocks.length, ['block', 'blocks'], ['Block', 'Blöcke']), h('span', 'strip', ...cells)],
  ];
  return h('dl', {}, ...figures.map(([name, value]) => h('div', {}, h('dt', {}, name), h('dd', {}, value))));
}

/** @param {TapeFile} file */
function viewsOf(file) {
  const { listing } = file;
  /** @type {[Node, () => Node][]} */
  const views = [
    [say('Bytes', 'Bytes'), () => bytesView(file)],
    [say('Blocks', 'Blöcke'), () => blocksView(file)],
  ];
  if (listing !== null) views.unshift([say('Listing', 'Listing'), () => listingView(listing)]);
  const pane = h('div');
  /** @param {number} chosen */
  const select = (chosen) => {
    tabs.forEach((tab, i) => tab.setAttribute('aria-pressed', String(i === chosen)));
    fill(pane, views[chosen][1]());
  };
  const tabs = views.map(([label], i) => button('', () => select(i), label));
  select(0);
  return [h('div', 'switch', ...tabs), pane];
}

/** @param {TapeFile} file @param {((program: File) => void) | null} play */
async function actionsOf({ place }, play) {
  const containers = await run('convert', place);
  const links = [...containers].map(([container, { name, bytes }]) => {
    const link = button('chip', () => download(name, bytes), container);
    link.title = name;
    return link;
  });
  const manifest = containers.get('manifest'); // it alone keeps the verdict on each block
  const player = play && manifest && button('button', () => play(new File([manifest.bytes], manifest.name)),
    say('Play to the computer', 'Dem Computer vorspielen'));
  return h('div', 'actions', h('span', 'chips', say('Save as', 'Speichern als'), ...links), player);
}

/** @param {TapeFile} file @param {((program: File) => void) | null} play */
export function fileRow(file, play) {
  const details = h('div', { class: 'details', hidden: '' });
  /** @param {boolean} open */
  const unfold = (open) => {
    if (open && !details.hasChildNodes()) {
      fill(details, h('p', {}, statusMeaning(file.status)), figuresOf(file), ...viewsOf(file));
      actionsOf(file, play).then((actions) => details.append(actions), (error) => details.append(failure(error)));
    }
    details.hidden = !open;
    summary.setAttribute('aria-expanded', String(open));
  };
  const summary = button('summary', () => unfold(details.hidden), ...summaryOf(file));
  const { name, bytes } = file.usual;
  const save = button('save', () => download(name, bytes), h('span', 'unseen', say(`Save ${name}`, `${name} speichern`)));
  save.title = name;
  const trouble = [
    ...file.notes.map((note) => remark('note', sentence(note))),
    ...(file.whole ? [] : faultsOf(file)),
    ...file.advice.map((text) => remark('advice', sentence(text))),
  ];
  const element = h('li', 'row file', summary, save, trouble.length > 0 && h('div', 'trouble', ...trouble), details);
  unfold(false);
  return rowOf(file, element, () => {
    unfold(true);
    summary.focus();
  });
}

/** @param {Unread} unread @returns {Row} */
export function unreadRow({ recording, begin, end, description, advice, faint }) {
  const status = faint ? 'faint' : 'unread';
  const weak = faint && remark('note', say(
    'It is so faint that it is probably crosstalk, or what is left of an erased recording.',
    'Die Daten sind so leise, dass sie wohl von der Nachbarspur oder einer gelöschten Aufnahme stammen.'));
  const element = h('li', 'row unread-data',
    h('div', 'summary', h('span', 'description', sentence(description)),
      h('span', 'facts', h('span', 'time', `${clock(begin)}–${clock(end)}`)), h('span', `status ${status}`, statusWord('unread'))),
    h('div', 'trouble', weak || remark('advice', sentence(advice))));
  const show = () => element.scrollIntoView({ block: 'nearest' });
  return { element, take: Number(recording), mark: { begin, end, status, label: '?', show } };
}
