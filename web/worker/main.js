// A worker does one job. The first message is its order, and any further one cancels it.
/** @import { Identity, Order, Reply, Side, Take, Tape, Wishes } from './messages.js' */
import { Collector } from './collector.js';
import { loadLibrary } from './library.js';
import { wavOf } from './wav.js';

const PAUSE_MS = 100; // between two looks at whether the job is cancelled

// Drawing competes with reading, so the page is told less often as a long reading goes on.
const PROGRESS_SHARE = 0.15; // of the time so far
const SLOWEST_PROGRESS_MS = 1000;

/** @typedef {Awaited<ReturnType<typeof loadLibrary>>} Library */

const told = new Collector();
let cancelled = false;

/** @param {Reply} message */
const reply = (message) => postMessage(message);

/** @param {number} take */
function tellProgress(take) {
  reply({ progress: { take, length: told.length, peaks: told.peaks.splice(0), seen: told.seen.splice(0) } });
}

/** @param {number} succeeded */
function check(succeeded) {
  if (!succeeded) throw new Error(told.error);
}

/** Lets a message in. A timer would cost four milliseconds. */
function pause() {
  const { port1, port2 } = new MessageChannel();
  port2.postMessage(null);
  return new Promise((resume) => (port1.onmessage = resume)).then(() => port1.close());
}

/** @param {Library} library @param {File} file @returns {Identity} */
function identify(library, file) {
  library.choose(file);
  library.call('web_identify', file.name, file.size);
  return { kind: told.kind, reason: told.error };
}

/** @param {Library} library @param {Take[]} takes @returns {Promise<Tape>} */
async function read(library, takes) {
  /** @param {Take} take */
  const choose = ({ recording, speed, reversed }) => {
    library.choose(recording);
    return [recording.name, recording.size, speed, reversed];
  };
  check(library.call('web_begin', takes.length));
  const begin = performance.now();
  let due = begin;
  for (let take = 0; take < takes.length && !cancelled; take++) {
    check(library.call('web_open', ...choose(takes[take])));
    for (let more = true; more && !cancelled; await pause()) {
      const deadline = performance.now() + PAUSE_MS;
      while (more && performance.now() < deadline) {
        await library.readAhead();
        more = library.call('web_step') !== 0;
      }
      const now = performance.now();
      if (now >= due) {
        tellProgress(take);
        due = now + Math.min(PROGRESS_SHARE * (now - begin), SLOWEST_PROGRESS_MS);
      }
    }
    tellProgress(take);
    check(library.call('web_close'));
  }
  check(library.call('web_finish', takes[0].recording.name));
  const findings = takes.map((take, i) => {
    if (!cancelled) library.call('web_advise', ...choose(take), i); // the files stand without advice
    return told.findings.splice(0);
  });
  return { ...told.tape(), findings };
}

/** @param {Library} library @param {{file: File, wishes: Wishes}} input @returns {Side} */
function encode(library, { file, wishes: { format, name, load, start, rate, invert } }) {
  library.choose(file);
  check(library.call('web_encode', file.name, Math.min(file.size, 2 ** 31), format, name, load, start, rate, invert));
  const audio = wavOf(told.samples, { sampleRate: told.sampleRate, channels: 1, bits: 16 });
  return { files: told.tape().files, leftOut: told.leftOut, audio, peaks: told.peaks };
}

/** @param {Order} order */
async function work(order) {
  const library = await loadLibrary(order.library, (topic, text, bytes) => told.topics[topic](text, bytes));
  switch (order.job) {
    case 'formats':
      check(library.call('web_formats'));
      return told.formats;
    case 'identify':
      return identify(library, order.input);
    case 'read':
      return read(library, order.input);
    case 'encode':
      return encode(library, order.input);
    case 'convert':
      library.choose(order.input.manifest);
      check(library.call('web_convert', order.input.manifest.size, order.input.index));
      return told.containers;
  }
}

onmessage = ({ data }) => {
  onmessage = () => (cancelled = true);
  work(data).then(
    (result) => reply({ result }),
    (error) => reply({ failure: error.message, ambiguous: told.ambiguous }),
  );
};
