// The page's words for what the library reports. One that is not listed here is shown as the library has it.
import { h, remark, say } from './dom.js';
import { inGerman } from './german.js';

/** @typedef {Record<string, [english: string, german: string]>} Vocabulary */

/** @param {Vocabulary} vocabulary @returns {(word: string) => HTMLElement} */
const speaker = (vocabulary) => (word) => say(...(vocabulary[word] ?? [word, word]));

export const statusWord = speaker({
  ok: ['ok', 'in Ordnung'],
  repaired: ['repaired', 'repariert'],
  unchecked: ['unchecked', 'ungeprüft'],
  doubtful: ['doubtful', 'unsicher'],
  damaged: ['damaged', 'beschädigt'],
  missing: ['missing', 'fehlt'],
  unread: ['unread', 'ungelesen'],
});

export const statusMeaning = speaker({
  ok: [
    'The file is complete, every checksum holds, and the signal leaves no real doubt.',
    'Die Datei ist vollständig, alle Prüfsummen stimmen, und das Signal lässt keinen ernsten Zweifel.',
  ],
  repaired: [
    'The file is whole, but it took corrected bits or further copies.',
    'Die Datei ist heil. Dafür wurden Bits korrigiert oder weitere Kopien herangezogen.',
  ],
  unchecked: [
    'This format has no checksum, but the signal leaves no real doubt.',
    'Dieses Format hat keine Prüfsumme, aber das Signal lässt keinen ernsten Zweifel.',
  ],
  doubtful: [
    'The data is often right, but it may hold an error that no checksum would catch.',
    'Die Daten stimmen oft, können aber einen Fehler enthalten, den keine Prüfsumme bemerkt.',
  ],
  damaged: [
    'Some blocks are bad or missing. Everything that was read is in its right place.',
    'Blöcke sind fehlerhaft oder fehlen. Alles, was gelesen wurde, steht an der richtigen Stelle.',
  ],
});

export const causeWord = speaker({
  'dropout': ['probably a dropout', 'vermutlich ein Aussetzer'],
  'noise': ['probably noise', 'vermutlich Rauschen'],
  'click': ['probably a click', 'vermutlich ein Knacken'],
  'cut-off': ['the recording is cut off', 'die Aufnahme bricht ab'],
  'saved-wrong': ['clear signal, probably saved wrong', 'klares Signal, vermutlich falsch gespeichert'],
  'not-found': ['no trace of it was found', 'keine Spur gefunden'],
  'seam': ['out of step with its neighbour', 'passt zeitlich nicht zum Nachbarblock'],
});

export const roleWord = speaker({
  header: ['header', 'Kopf'],
  data: ['data', 'Daten'],
  trailer: ['trailer', 'Abschluss'],
  filler: ['filler', 'Füllblock'],
});

/** @type {Record<string, string>} */
const MACHINES = {
  'vtape': 'PC/M V-Tape',
  'supertape': 'SuperTape',
  'ac1': 'AC1',
  'ac1-basic': 'AC1 8K-BASIC',
  'ac1-turbo': 'AC1 Turbo-Tape',
  'z9001': 'Z9001, KC 87',
  'kc85': 'KC 85/2–4',
  'kc-basic': 'KC-BASIC',
  'z1013': 'Z1013',
  'headersave': 'Z1013 Headersave',
  'poly880': 'Poly-880',
  'basicode': 'BASICODE',
  'nascom': 'Nascom',
};

/** @param {string} format */
export const machineOf = (format) => MACHINES[format] ?? format;

/** @param {number | null} value */
export const hex = (value, digits = 4) => value?.toString(16).toUpperCase().padStart(digits, '0') ?? '–';

/** What to type on the machine, as in docs/loading.md. @param {import('../worker/messages.js').FileFacts} file */
export function loadCommand({ format, name, rate, load, size }) {
  const stem = name?.replace(/\.[^.]*$/, '') ?? '';
  const [first, last] = load === null ? ['aaaa', 'eeee'] : [hex(load), hex(load + size - 1)];
  /** @type {Record<string, string>} */
  const commands = {
    'vtape': `Z ${rate} ⏎ L ${name ?? '*.*'} ⏎`,
    'ac1': 'L ⏎',
    'ac1-basic': 'CLOAD"X" ⏎',
    'z9001': `${name?.replace(/\.COM$/, '')} ⏎ ⏎`,
    'kc85': 'LOAD ⏎',
    'kc-basic': `CLOAD"${stem}" ⏎`,
    'z1013': `L ${first} ${last} ⏎`,
    'headersave': '@L ⏎',
    'poly880': `FCT 4 ${first} EXEC ${last} EXEC EXEC`,
  };
  return commands[format] ?? null;
}

/** @param {number | null} seconds */
export function clock(seconds) {
  if (seconds === null) return '–';
  const whole = Math.floor(Math.max(seconds, 0));
  return `${Math.floor(whole / 60)}:${String(whole % 60).padStart(2, '0')}`;
}

/** @param {number} count @param {[string, string]} english one and many @param {[string, string]} german */
export function counted(count, english, german) {
  const form = count === 1 ? 0 : 1;
  return say(`${count.toLocaleString('en')} ${english[form]}`, `${count.toLocaleString('de')} ${german[form]}`);
}

/** @param {string | null} name */
export const titleOf = (name) => (name ? h('bdi', {}, name) : say('(no name)', '(ohne Namen)'));

/** A sentence of the library's. @param {string} text */
export function sentence(text) {
  const german = inGerman(text);
  const stop = text.endsWith('.') ? '' : '.';
  return german === null ? h('span', { lang: 'en' }, text + stop) : say(text + stop, german + stop);
}

/** @param {unknown} error */
export const failure = (error) => remark('problem', sentence(error instanceof Error ? error.message : String(error)));
