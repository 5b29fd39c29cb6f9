// A ZIP archive without compression, which files of a few kilobytes do not need.
/** @import { DiskFile } from '../worker/messages.js' */

const VERSION = 10;
const UTF8_NAMES = 1 << 11;

const CRC_TABLE = Array.from({ length: 256 }, (_, crc) => {
  for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  return crc;
});

/** @param {Uint8Array} bytes */
const crc32 = (bytes) => ~bytes.reduce((crc, byte) => (crc >>> 8) ^ CRC_TABLE[(crc ^ byte) & 0xff], -1);

/** @param {number[]} values */
const shorts = (...values) => values.flatMap((value) => [value & 0xff, (value >> 8) & 0xff]);

/** @param {number[]} values */
const longs = (...values) => values.flatMap((value) => shorts(value, value >>> 16));

/** @param {DiskFile[]} files */
export function zipOf(files) {
  const now = new Date();
  const time = (now.getHours() << 11) | (now.getMinutes() << 5) | (now.getSeconds() >> 1);
  const date = ((now.getFullYear() - 1980) << 9) | ((now.getMonth() + 1) << 5) | now.getDate();
  const pieces = [];
  const directory = [];
  let offset = 0;
  for (const { name, bytes } of files) {
    const path = new TextEncoder().encode(name);
    const facts = [
      ...shorts(VERSION, UTF8_NAMES, 0, time, date),
      ...longs(crc32(bytes), bytes.length, bytes.length),
      ...shorts(path.length, 0),
    ];
    const header = new Uint8Array([...longs(0x04034b50), ...facts, ...path]);
    directory.push(...longs(0x02014b50), ...shorts(VERSION), ...facts, ...shorts(0, 0, 0), ...longs(0, offset), ...path);
    pieces.push(header, bytes);
    offset += header.length + bytes.length;
  }
  const end = [...longs(0x06054b50), ...shorts(0, 0, files.length, files.length), ...longs(directory.length, offset), 0, 0];
  return new Blob([...pieces, new Uint8Array(directory), new Uint8Array(end)]);
}
