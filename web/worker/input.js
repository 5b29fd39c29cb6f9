const WINDOW_BYTES = 4 << 20;
const MARGIN_BYTES = 1 << 20; // more than the library reads in one step

/**
 * A file, read through one window so that its size does not matter. The library cannot wait for a promise, so what the
 * window lacks is read synchronously. Chromium keeps such reads in memory for long, which `readAhead` avoids.
 */
export class Input {
  #window = new Uint8Array(WINDOW_BYTES);
  #begin = 0; // this and the next two are offsets in the file
  #end = 0;
  #cursor = 0;
  #piece = new Uint8Array(MARGIN_BYTES);
  #canStream = true;
  /** @type {ReadableStreamBYOBReader | null} goes on from #end */ #stream = null;

  /** @param {Blob} file */
  constructor(file) {
    this.file = file;
  }

  /** @param {number} offset @param {number} count */
  read(offset, count) {
    const end = Math.min(offset + count, this.file.size);
    if (offset < this.#begin || end > this.#end) {
      const begin = offset < this.#begin ? Math.max(offset - MARGIN_BYTES, 0) : offset; // it may go on backwards
      const piece = this.file.slice(begin, Math.max(end, begin + MARGIN_BYTES));
      const bytes = new Uint8Array(new FileReaderSync().readAsArrayBuffer(piece));
      if (bytes.length > WINDOW_BYTES) return bytes.subarray(offset - begin);
      this.#window.set(bytes);
      [this.#begin, this.#end] = [begin, begin + bytes.length];
      this.#stream?.cancel().catch(() => {});
      this.#stream = null;
    }
    this.#cursor = end;
    return this.#window.subarray(offset - this.#begin, end - this.#begin);
  }

  async readAhead() {
    try {
      while (this.#canStream && this.#end < Math.min(this.#cursor + MARGIN_BYTES, this.file.size)) {
        this.#stream ??= this.file.slice(this.#end).stream().getReader({ mode: 'byob' });
        const { value, done } = await this.#stream.read(this.#piece);
        if (done) throw new Error('the file has shrunk');
        if (this.#end - this.#begin + value.length > WINDOW_BYTES) {
          const begin = this.#cursor - MARGIN_BYTES;
          this.#window.copyWithin(0, begin - this.#begin, this.#end - this.#begin);
          this.#begin = begin;
        }
        this.#window.set(value, this.#end - this.#begin);
        this.#end += value.length;
        this.#piece = new Uint8Array(value.buffer);
      }
    } catch {
      this.#canStream = false; // some browsers lack such streams, and `read` reports a file that fails
    }
  }
}
