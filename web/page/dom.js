// Builds elements. Text only ever becomes text nodes, so that a name from a tape cannot be taken for markup.

/** @typedef {Node | string | false | null | undefined} Child */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string> | string} attributes or just the classes
 * @param {Child[]} children
 */
export function h(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  const all = typeof attributes === 'string' ? { class: attributes } : attributes;
  for (const [name, value] of Object.entries(all)) element.setAttribute(name, value);
  fill(element, ...children);
  return element;
}

/** @param {Element} element @param {Child[]} children */
export function fill(element, ...children) {
  element.replaceChildren(...children.map((child) => child || ''));
}

/** Words in both languages. The style sheet shows one of them. @param {string} english @param {string} german */
export function say(english, german) {
  return h('span', {}, h('span', 'en', english), h('span', 'de', german));
}

/** @param {string} classes @param {() => unknown} action @param {Child[]} label */
export function button(classes, action, ...label) {
  const element = h('button', { type: 'button', class: classes }, ...label);
  element.addEventListener('click', action);
  return element;
}

/** @param {string} id */
export function byId(id) {
  const element = document.getElementById(id);
  if (!element) throw new Error(`the page has no #${id}`);
  return element;
}

/** @type {{ input?: Element }} */
const latest = {};

/** @param {(files: File[]) => unknown} take */
export function chooseFiles(take) {
  const input = h('input', { type: 'file', multiple: '' });
  // An input that nothing refers to can be collected as garbage before its files arrive.
  latest.input = input;
  input.addEventListener('change', () => input.files?.length && take([...input.files]));
  input.click();
}

/** @param {string} name @param {BlobPart} contents */
export function download(name, contents) {
  // With another type, browsers add an extension of their own.
  const url = URL.createObjectURL(new Blob([contents], { type: 'application/octet-stream' }));
  h('a', { href: url, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(url), 60_000);
}

/** @param {'note' | 'advice' | 'problem'} kind @param {Child[]} children */
export const remark = (kind, ...children) => h('p', `remark ${kind}`, ...children);

/**
 * Adds a card to the page, with a button that takes it away again.
 * @param {Child} kind @param {string} title @param {() => void} onClose @param {Child[]} children
 */
export function addCard(kind, title, onClose, ...children) {
  const close = () => {
    onClose();
    card.remove();
    document.body.classList.toggle('in-use', byId('cards').hasChildNodes());
    byId('choose').focus({ preventScroll: true });
  };
  const heading = h('h2', { tabindex: '-1' }, h('span', 'kind', kind), h('bdi', {}, title));
  const closer = button('close', close, h('span', 'unseen', say('Close', 'Schließen')));
  const card = h('section', 'card', h('header', {}, heading, closer), ...children);
  byId('cards').append(card);
  document.body.classList.add('in-use');
  return { heading, close };
}
