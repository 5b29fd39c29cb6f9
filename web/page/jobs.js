// Runs the library in workers. Each job gets a new one, so that its memory is given back when it ends.
/** @import { Jobs, Progress, Reply } from '../worker/messages.js' */
import { byId } from './dom.js';

export class JobFailure extends Error {
  ambiguous = false;
}

/** A file that is packed into the page. @param {string} id */
export function unpack(id) {
  const text = atob(byId(id).textContent ?? '');
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}

/** All workers share it, so that what the browser has optimised stays so. It is null in a browser that is too old. */
export const library = (async () => WebAssembly.compile(unpack('library')))().catch(() => null);
const script = URL.createObjectURL(new Blob([unpack('worker')], { type: 'text/javascript' }));

/**
 * @template {keyof Jobs} Job
 * @param {Job} job
 * @param {Jobs[Job]['takes']} input
 * @param {{onProgress?: (progress: Progress) => void, signal?: AbortSignal}} options after the signal, the job
 *   gives what it has
 * @returns {Promise<Jobs[Job]['gives']>}
 */
export async function run(job, input, { onProgress, signal } = {}) {
  const order = { job, input, library: await library };
  const worker = new Worker(script);
  worker.postMessage(order);
  signal?.addEventListener('abort', () => worker.postMessage('cancel'));
  return new Promise((resolve, reject) => {
    worker.onerror = (event) => reject(new JobFailure(event.message));
    worker.onmessage = (/** @type {MessageEvent<Reply>} */ { data }) => {
      if ('progress' in data) onProgress?.(data.progress);
      else if ('result' in data) resolve(data.result);
      else reject(Object.assign(new JobFailure(data.failure), { ambiguous: data.ambiguous }));
    };
  }).finally(() => worker.terminate());
}

/** @type {Promise<unknown>} */
let queue = Promise.resolve();

/** Does one thing after the other, since a shoebox of tapes at once would use up the memory.
 * @template T @param {() => Promise<T>} task */
export function inTurn(task) {
  const result = queue.then(task);
  queue = result.catch(() => {});
  return result;
}
