// Loads libtape and its bridge, whose functions bridge/bridge.h describes.
/** @import { Bytes } from './messages.js' */
import { Input } from './input.js';

const NOT_IMPLEMENTED = 52; // ENOSYS in WASI

/**
 * @param {WebAssembly.Module} module
 * @param {(topic: string, text: string, bytes: Bytes) => void} hear
 */
export async function loadLibrary(module, hear) {
  let input = new Input(new Blob());
  const heap = () => new Uint8Array(memory.buffer);
  const decoder = new TextDecoder();
  /** @param {number} at */
  const textAt = (at) => decoder.decode(heap().subarray(at, heap().indexOf(0, at)));

  /** @type {Record<string, (...numbers: number[]) => number | void>} */
  const services = {
    web_tell: (topic, text, at, size) => hear(textAt(topic), textAt(text), heap().slice(at, at + size)),
    web_fetch(offset, at, count) {
      try {
        const bytes = input.read(offset, count);
        heap().set(bytes, at);
        return bytes.length;
      } catch {
        return -1; // the file has changed or gone
      }
    },
    emscripten_notify_memory_growth() {},
  };

  // There are no files, clocks or programs: whatever else the C library asks of a system fails.
  /** @type {Record<string, WebAssembly.ModuleImports>} */
  const imports = {};
  for (const { module: group, name } of WebAssembly.Module.imports(module)) {
    const failure = group.startsWith('wasi') ? NOT_IMPLEMENTED : -NOT_IMPLEMENTED;
    (imports[group] ??= {})[name] = services[name] ?? (() => failure);
  }
  const { exports } = await WebAssembly.instantiate(module, imports);
  const memory = /** @type {WebAssembly.Memory} */ (exports.memory);

  /** @param {string} name @param {(string | number | boolean)[]} values */
  function call(name, ...values) {
    const numbers = values.map((value) => (typeof value === 'string' ? place(value) : Number(value)));
    return /** @type {(...numbers: number[]) => number} */ (exports[name])(...numbers);
  }

  /** @param {string} text @returns {number} */
  function place(text) {
    const bytes = new TextEncoder().encode(`${text}\0`);
    const at = call('malloc', bytes.length);
    heap().set(bytes, at);
    return at;
  }

  call('_initialize');
  return {
    call,
    readAhead: () => input.readAhead(),
    /** @param {Blob} file what the library reads from now on */
    choose(file) {
      input = new Input(file);
    },
  };
}
