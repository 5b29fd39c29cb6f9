/** @import { Format, Side, Wishes } from '../worker/messages.js' */
import { addCard, button, download, fill, h, remark, say } from './dom.js';
import { JobFailure, run } from './jobs.js';
import { fileRow } from './rows.js';
import { Waveform } from './waveform.js';
import { failure, loadCommand, machineOf } from './words.js';

const NONE = -1; // TAPE_NONE
const TYPING_MS = 300; // after the last key
const ADDRESS = { pattern: '[0-9A-Fa-f]{1,4}', maxlength: '4', placeholder: 'auto', autocomplete: 'off' };

/** @type {Promise<Format[]> | undefined} */
let formats;

/** What the user says about a program, where it does not say so itself. */
class Settings {
  format = h('select', { name: 'format' }, h('option', { value: '' }, 'auto'));
  #rate = h('select', { name: 'rate' }, h('option', { value: '0' }, 'auto'));
  #name = h('input', { name: 'name', placeholder: 'auto', autocomplete: 'off', spellcheck: 'false' });
  #load = h('input', { name: 'load', ...ADDRESS });
  #start = h('input', { name: 'start', ...ADDRESS });
  #invert = h('input', { name: 'invert', type: 'checkbox' });

  /** @param {() => void} onChange */
  constructor(onChange) {
    const form = h('form', {},
      h('label', {}, say('Computer', 'Computer'), this.format),
      h('label', {}, say('Bit rate', 'Bitrate'), this.#rate),
      h('label', {}, say('Name on tape', 'Name auf dem Band'), this.#name),
      h('label', {}, say('Load address (hex)', 'Ladeadresse (hex)'), this.#load),
      h('label', {}, say('Start address (hex)', 'Startadresse (hex)'), this.#start),
      h('label', 'check', this.#invert, say('Invert the signal', 'Signal umpolen')));
    form.addEventListener('input', onChange);
    this.element = h('details', 'settings', h('summary', {}, say('Settings', 'Einstellungen')), form);
    this.ready = this.#offerFormats();
  }

  async #offerFormats() {
    const all = await (formats ??= run('formats', null));
    this.format.append(...all.map(({ name }) => h('option', { value: name }, machineOf(name))));
    this.format.addEventListener('input', () => {
      const rates = all.find(({ name }) => name === this.format.value)?.rates ?? [];
      fill(this.#rate, this.#rate.firstChild, ...rates.map((rate) => h('option', { value: `${rate}` }, `${rate} bit/s`)));
      this.#rate.selectedIndex = 0;
    });
  }

  get valid() {
    return this.#load.validity.valid && this.#start.validity.valid;
  }

  /** @returns {Wishes} */
  get wishes() {
    const [load, start] = [this.#load, this.#start].map(({ value }) => (value ? parseInt(value, 16) : NONE));
    const { format } = this;
    return { format: format.value, name: this.#name.value, load, start, rate: Number(this.#rate.value), invert: this.#invert.checked };
  }
}

/** A program, as audio for the real machine. */
export class ProgramCard {
  #audio = h('audio', { controls: '' });
  #message = h('div', { class: 'remarks', role: 'status' });
  #player = h('div');
  #settings = new Settings(() => this.#encode(TYPING_MS));
  #turn = 0;

  /** @param {File} file */
  constructor(file) {
    this.file = file;
    const parts = [this.#settings.element, this.#message, this.#player];
    this.heading = addCard(say('Program', 'Programm'), file.name, () => this.#forget(), ...parts).heading;
    void this.#encode(0);
  }

  #forget() {
    this.#audio.pause();
    URL.revokeObjectURL(this.#audio.src);
    fill(this.#player);
    return ++this.#turn;
  }

  /** @param {number} delay in milliseconds */
  async #encode(delay) {
    const turn = this.#forget();
    if (!this.#settings.valid) {
      return fill(this.#message, remark('problem', say('An address has up to four hexadecimal digits, such as 3F00.',
        'Eine Adresse hat bis zu vier Hexadezimalziffern, etwa 3F00.')));
    }
    fill(this.#message, h('p', 'verdict busy', say('Making the audio…', 'Der Ton wird erzeugt …')));
    try {
      await Promise.all([this.#settings.ready, new Promise((resume) => setTimeout(resume, delay))]);
      if (turn !== this.#turn) return;
      const side = await run('encode', { file: this.file, wishes: this.#settings.wishes });
      if (turn === this.#turn) this.#show(side);
    } catch (error) {
      if (turn !== this.#turn) return;
      this.#settings.element.open = true;
      fill(this.#message, error instanceof JobFailure && error.ambiguous
        ? remark('advice', say('The file does not say which computer it is for. Choose one.',
          'Die Datei verrät nicht, für welchen Computer sie ist. Wählen Sie einen aus.'))
        : failure(error));
    }
  }

  /** @param {Side} side */
  #show({ files, leftOut, audio, peaks }) {
    fill(this.#message, ...leftOut.map((name) => remark('problem', say(
      `${name} is not whole and is left out: without checksums, the computer would not notice its errors.`,
      `${name} ist nicht heil und wird ausgelassen: Ohne Prüfsummen würde der Computer die Fehler nicht bemerken.`))));
    if (files.length === 0) return;
    const rows = files.map((file) => fileRow(file, null));
    const waveform = new Waveform();
    waveform.extend(peaks, 0);
    for (const { mark } of rows) waveform.mark({ ...mark, show: () => (this.#audio.currentTime = mark.begin) });
    this.#audio.src = URL.createObjectURL(audio);
    this.#audio.ontimeupdate = () => waveform.moveHead(this.#audio.currentTime);
    const name = `${this.file.name.replace(/(\.manifest)?\.[^.]*$/, '')}.wav`;
    const save = button('button', () => download(name, audio), say('Save as WAV', 'Als WAV speichern'));
    fill(this.#player, stepsFor(loadCommand(files[0])), waveform.element, h('div', 'bar', this.#audio, save),
      h('ol', 'rows', ...rows.map((row) => row.element)));
  }
}

/** @param {string | null} command */
function stepsFor(command) {
  return h('ol', 'steps',
    h('li', {}, say('Connect the headphone socket to the computer’s cassette socket, and turn the volume up.',
      'Verbinden Sie den Kopfhörerausgang mit der Kassettenbuchse des Computers und stellen Sie laut.')),
    command === null
      ? h('li', {}, say('Type the load command on the computer.', 'Geben Sie am Computer den Ladebefehl ein.'))
      : h('li', {}, say('Type on the computer:', 'Geben Sie am Computer ein:'), ' ', h('kbd', {}, command)),
    h('li', {}, say('Play the audio. Avoid Bluetooth and sound effects.', 'Spielen Sie den Ton ab, ohne Bluetooth und Klangeffekte.')));
}
