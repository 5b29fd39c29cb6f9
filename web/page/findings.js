// What the library has found out about a take that was not read whole.
import { h, say } from './dom.js';

/** The library's own sentences hold figures too, but are in English. @type {Record<string, string>} */
const GERMAN = {
  'level': 'Die Aufnahme ist zu leise. Stellen Sie den Rekorder oder den Eingang lauter.',
  'clipping': 'Die Aufnahme ist übersteuert. Stellen Sie den Rekorder oder den Eingang leiser.',
  'noise': 'Es rauscht stark. Reinigen Sie den Tonkopf, und stellen Sie lieber den Rekorder als den Eingang lauter.',
  'distortion': 'Das Signal ist verzerrt. Stellen Sie den Rekorder leiser und schalten Sie seine Klangeffekte ab.',
  'hum': 'Es brummt. Prüfen Sie den Schirm des Kabels, oder betreiben Sie Rekorder oder Computer mit Batterien.',
  'wow': 'Das Band leiert. Spulen Sie es einmal durch, und prüfen Sie Riemen und Andruckrolle.',
  'flutter': 'Das Band flattert. Reinigen Sie Tonwelle und Andruckrolle, oder nehmen Sie ein anderes Gerät.',
  'treble': 'Die Höhen fehlen. Justieren oder reinigen Sie den Tonkopf.',
  'bass': 'Die Tiefen fehlen. Nehmen Sie den Line-Eingang, und schalten Sie Klangregler und Sprachfilter ab.',
  'dropouts': 'Das Signal setzt aus. Reinigen Sie den Tonkopf und fügen Sie eine zweite Aufnahme hinzu.',
  'clicks': 'Es knackt oft. Halten Sie Abstand zu Motoren und Schaltern, und prüfen Sie die Stecker.',
  'buzz': 'Ein Netzteil surrt. Nehmen Sie Batterien, ein anderes Netzteil oder einen Massetrenner im Kabel.',
  'whine': 'Ein Pfeifton stört, etwa von USB. Nehmen Sie einen anderen USB-Anschluss oder eine andere Soundkarte.',
  'microphone': 'Es wurde mit einem Mikrofon aufgenommen. Schließen Sie den Rekorder per Kabel an den Line-Eingang an.',
  'sticking': 'Das Band klebt und ruckt. Spulen Sie es hin und zurück, und reinigen Sie Tonkopf und Bandführung.',
  'older-recording': 'Darunter liegt eine ältere Aufnahme oder die andere Seite. Nehmen Sie in Stereo oder mit einem zweiten Gerät auf.',
};

/** @typedef {(playing: {speed: number, reversed: boolean}) => void} Correct */

/** The library's sentence names options of the command, which here fill in a form.
 * @param {string} text @param {boolean} sure @param {Correct} correct */
function correction(text, sure, correct) {
  const value = /--speed ([\d.]+)/.exec(text)?.[1] ?? '1';
  const speed = h('input', { type: 'number', min: '0.1', max: '10', step: 'any', required: '', value });
  const reversed = h('input', { type: 'checkbox' });
  reversed.checked = sure && / with .*--reverse/.test(text);
  const form = h('form', 'correction',
    h('label', {}, say('Speed (2 is double)', 'Tempo (2 ist doppelt)'), speed),
    h('label', 'check', reversed, say('Backwards', 'Rückwärts')),
    h('button', 'button', say('Read again', 'Noch einmal lesen')));
  form.addEventListener('submit', (event) => {
    event.preventDefault();
    correct({ speed: speed.valueAsNumber, reversed: reversed.checked });
  });
  const words = sure
    ? say('The tape ran backwards or at another speed. Read it again like this:',
      'Das Band lief rückwärts oder mit falschem Tempo. Lesen Sie es so noch einmal:')
    : say('If the tape may have run backwards or at another speed, say so here.',
      'Falls das Band rückwärts oder mit falschem Tempo lief, geben Sie das hier an.');
  return [words, form];
}

/** @param {import('../worker/messages.js').Finding} finding @param {string | false} take its name @param {Correct} correct */
export function findingRemark({ trait, text }, take, correct) {
  const english = `${text[0].toUpperCase()}${text.slice(1)}.`;
  const parts = ['speed', 'direction', 'undecoded'].includes(trait)
    ? correction(text, trait !== 'undecoded', correct)
    : [say(english, GERMAN[trait] ?? english)];
  return h('div', 'remark advice finding', take && h('bdi', {}, `${take}: `), ...parts);
}
