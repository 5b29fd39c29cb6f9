import { byId, chooseFiles } from './dom.js';
import { library, unpack } from './jobs.js';
import { ProgramCard } from './program-card.js';
import { TapeCard } from './tape-card.js';

const LANGUAGES = ['de', 'en'];

/** @param {string} language */
function speak(language) {
  document.documentElement.lang = language;
  for (const other of LANGUAGES) byId(`speak-${other}`).setAttribute('aria-pressed', String(other === language));
}

/** The address keeps the choice, so that the page need store nothing. */
function chooseLanguage() {
  const wishes = [location.hash.slice(1), ...navigator.languages.map((tag) => tag.slice(0, 2))];
  speak(wishes.find((wish) => LANGUAGES.includes(wish)) ?? 'en');
  for (const language of LANGUAGES) {
    byId(`speak-${language}`).addEventListener('click', () => {
      speak(language);
      history.replaceState(null, '', `#${language}`);
    });
  }
}

/** @param {{heading: HTMLElement}[]} cards */
function turnTo([first]) {
  first?.heading.focus({ preventScroll: true });
  first?.heading.closest('.card')?.scrollIntoView({ block: 'nearest' });
}

/** @param {File[]} files */
function read(files) {
  const asOne = /** @type {HTMLInputElement} */ (byId('as-one')).checked && files.length > 0;
  turnTo((asOne ? [files] : files.map((file) => [file])).map((takes) => new TapeCard(takes)));
}

function acceptDrops() {
  /** @param {DragEvent} event @param {boolean} over */
  const follow = (event, over) => {
    if (!event.dataTransfer?.types.includes('Files')) return;
    event.preventDefault();
    byId('drop').hidden = !over;
  };
  addEventListener('dragover', (event) => follow(event, true));
  addEventListener('dragleave', (event) => follow(event, event.relatedTarget !== null));
  addEventListener('drop', (event) => {
    follow(event, false);
    read([...(event.dataTransfer?.files ?? [])]);
  });
}

chooseLanguage();
byId('choose').addEventListener('click', () => chooseFiles(read));
byId('sample').addEventListener('click', () => read([new File([unpack('sample-side')], 'worn-side.flac')]));
byId('program').addEventListener('click', () => chooseFiles((files) => turnTo(files.map((file) => new ProgramCard(file)))));
acceptDrops();
void library.then((module) => {
  byId('start').hidden = module === null;
  byId('too-old').hidden = module !== null;
});
