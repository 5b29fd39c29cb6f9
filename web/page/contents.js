// The three views of what is in a file.
/** @import { Block, TapeFile } from '../worker/messages.js' */
import { h, say } from './dom.js';
import { causeWord, clock, counted, hex, roleWord, statusWord } from './words.js';

/** @param {string} classes @param {Node[]} children */
function scroller(classes, ...children) {
  return h('div', { class: `scroller ${classes}`, tabindex: '0' }, ...children);
}

/** @param {string} listing as tape_basic_list gives it */
export function listingView(listing) {
  /** @type {Record<string, string>} */
  const classes = { '?': 'weak', '#': 'comment' };
  const lines = listing.split(/^/m).map((line) => (classes[line[0]] ? h('span', classes[line[0]], line) : line));
  return scroller('listing', h('pre', {}, ...lines));
}

/** How far each byte of the payload can be trusted. @param {TapeFile} file */
function byteClasses({ payload, blocks }) {
  /** @type {string[]} */
  const classes = new Array(payload.length).fill('');
  for (const { role, status, offset, size, data_byte: first, doubtful, corrected } of blocks) {
    /** @param {string} name @param {number} byte in the block @param {number} count */
    const paint = (name, byte, count) =>
      classes.fill(name, offset + Math.max(byte - first, 0), offset + Math.max(Math.min(byte - first + count, size), 0));
    if (role !== 'data') continue;
    if (['doubtful', 'damaged', 'missing'].includes(status)) {
      paint(status === 'missing' ? 'gap' : 'suspect', first, size);
      doubtful?.forEach((run) => paint('weak', run.byte, run.size));
    }
    corrected?.forEach(({ byte }) => paint('corrected', byte, 1));
  }
  return classes;
}

/** @param {TapeFile} file */
export function bytesView(file) {
  const width = matchMedia('(min-width: 48rem)').matches ? 16 : 8;
  const classes = byteClasses(file);
  const dump = h('pre');
  for (const area of file.areas.length > 0 ? file.areas : [{ address: 0, offset: 0, size: file.size }]) {
    for (let done = 0; done < area.size; done += width) {
      const first = area.offset + done;
      const row = [...file.payload.subarray(first, first + Math.min(width, area.size - done))];
      const digits = row.flatMap((byte, i) => {
        const kind = classes[first + i];
        return [' ', kind ? h('span', kind, kind === 'gap' ? '··' : hex(byte, 2)) : hex(byte, 2)];
      });
      const letters = row.map((byte) => (byte >= 0x20 && byte < 0x7f ? String.fromCharCode(byte) : '·')).join('');
      const padding = '   '.repeat(width - row.length);
      dump.append(h('span', 'comment', `${hex(area.address + done)} `), ...digits, `${padding}  ${letters}\n`);
    }
  }
  dump.normalize();
  const view = scroller('dump', dump);
  requestAnimationFrame(() => {
    const flaw = dump.querySelector('.weak, .gap') ?? dump.querySelector('.suspect, .corrected');
    if (flaw instanceof HTMLElement) view.scrollTop = flaw.offsetTop - view.clientHeight / 3;
  });
  const legend = [
    h('span', 'suspect', say('in a bad block', 'in einem schlechten Block')),
    h('span', 'weak', say('weak bits', 'schwache Bits')),
    h('span', 'corrected', say('corrected', 'korrigiert')),
    h('span', 'gap', say('·· missing', '·· fehlt')),
  ].filter((entry) => classes.includes(entry.className));
  return h('div', {}, view, legend.length > 0 && h('p', 'legend', ...legend));
}

/** @param {Block} block */
function findingOf({ cause, corrected, copies, status }) {
  if (cause) return causeWord(cause);
  if (corrected) return counted(corrected.length, ['bit corrected', 'bits corrected'], ['Bit korrigiert', 'Bits korrigiert']);
  return status === 'repaired' && copies > 1 && say(`from ${copies} readings`, `aus ${copies} Lesungen`);
}

/** @param {TapeFile} file */
export function blocksView({ blocks }) {
  const titles = [
    say('Block', 'Block'),
    say('Status', 'Zustand'),
    say('Time', 'Zeit'),
    say('Kind', 'Art'),
    say('Address', 'Adresse'),
    say('Finding', 'Befund'),
  ];
  const body = h('tbody');
  for (const block of blocks) {
    const status = h('span', `status ${block.status}`, statusWord(block.status));
    const cells = [String(block.number), status, clock(block.begin), roleWord(block.role), hex(block.address), findingOf(block)];
    body.append(h('tr', {}, ...cells.map((cell) => h('td', {}, cell))));
  }
  const head = h('thead', {}, h('tr', {}, ...titles.map((title) => h('th', { scope: 'col' }, title))));
  return scroller('block-table', h('table', {}, head, body));
}
