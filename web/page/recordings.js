// Gets a file into a form that the library reads.
import { wavOf } from '../worker/wav.js';
import { run } from './jobs.js';

const SAMPLE_RATE = 48000; // browsers do not tell a file's own rate; this is that of nearly all phones
const PIECE_FRAMES = 1 << 20;

export class NoRecording extends Error {
  /** @param {File} file @param {import('../worker/messages.js').Identity} identity */
  constructor(file, { kind, reason }) {
    super(reason);
    this.file = file;
    this.kind = kind;
  }
}

/** The browser decodes a whole file at once, so this needs memory for all its samples. @param {File} file */
export async function decodeInBrowser(file) {
  const audio = await new OfflineAudioContext(1, 1, SAMPLE_RATE).decodeAudioData(await file.arrayBuffer());
  const channels = audio.numberOfChannels;
  const pieces = [];
  for (let first = 0; first < audio.length; first += PIECE_FRAMES) {
    const frames = Math.min(PIECE_FRAMES, audio.length - first);
    const piece = new Float32Array(frames * channels);
    for (let channel = 0; channel < channels; channel++) {
      const samples = audio.getChannelData(channel);
      for (let i = 0; i < frames; i++) piece[i * channels + channel] = samples[first + i];
    }
    pieces.push(new Blob([piece]));
    await new Promise((resume) => setTimeout(resume));
  }
  const wav = wavOf(pieces, { sampleRate: SAMPLE_RATE, channels, bits: 32 });
  return new File([wav], `${file.name.replace(/\.[^.]*$/, '')}.wav`);
}

/** @param {File} file @throws {NoRecording} */
export async function asRecording(file) {
  const identity = await run('identify', file);
  if (identity.kind === 'recording') return file;
  const converted = identity.kind === 'foreign' && (await decodeInBrowser(file).catch(() => null));
  if (!converted) throw new NoRecording(file, identity);
  return converted;
}
