const HEADER_BYTES = 44;
const [PCM, FLOAT] = [1, 3];
const UNKNOWN_SIZE = 0xffffffff;

/**
 * @param {Blob[]} pieces interleaved samples: integers of 16 bits, or floats of 32
 * @param {{sampleRate: number, channels: number, bits: 16 | 32}} shape
 */
export function wavOf(pieces, { sampleRate, channels, bits }) {
  const size = pieces.reduce((sum, piece) => sum + piece.size, 0);
  const frameBytes = (channels * bits) / 8;
  const bytes = new TextEncoder().encode('RIFF....WAVEfmt '.padEnd(HEADER_BYTES - 8, '.') + 'data....');
  const header = new DataView(bytes.buffer);
  header.setUint32(4, Math.min(HEADER_BYTES - 8 + size, UNKNOWN_SIZE), true);
  header.setUint32(16, 16, true);
  header.setUint16(20, bits === 16 ? PCM : FLOAT, true);
  header.setUint16(22, channels, true);
  header.setUint32(24, sampleRate, true);
  header.setUint32(28, sampleRate * frameBytes, true);
  header.setUint16(32, frameBytes, true);
  header.setUint16(34, bits, true);
  header.setUint32(40, Math.min(size, UNKNOWN_SIZE), true);
  return new Blob([bytes, ...pieces], { type: 'audio/wav' });
}
