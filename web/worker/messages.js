// The types of what the page and the worker send each other. Those from the JSON report are in docs/json.md.

/**
 * @typedef {object} Block
 * @property {number} number
 * @property {string} role
 * @property {string} status
 * @property {string} [cause]
 * @property {number | null} begin
 * @property {number | null} address
 * @property {number} offset
 * @property {number} size
 * @property {number} data_byte
 * @property {number} copies
 * @property {{byte: number, size: number}[]} [doubtful]
 * @property {{byte: number, bit: number}[]} [corrected]
 *
 * @typedef {object} FileFacts
 * @property {string | null} name
 * @property {string} format
 * @property {number} rate
 * @property {number | null} speed
 * @property {number | null} load
 * @property {number | null} start
 * @property {number} size
 * @property {{address: number, offset: number, size: number}[]} areas
 * @property {number} take
 * @property {number} begin
 * @property {number} end
 * @property {string} status
 * @property {boolean} whole
 * @property {boolean} complete
 * @property {string[]} notes
 * @property {Block[]} blocks
 *
 * @typedef {Uint8Array<ArrayBuffer>} Bytes
 * @typedef {{name: string, bytes: Bytes}} DiskFile
 * @typedef {{manifest: Blob, index: number}} Place where a later job finds a file again
 *
 * @typedef {object} FileContents
 * @property {Bytes} payload
 * @property {DiskFile} usual what `tapekit decode` would write
 * @property {Place} place
 * @property {string | null} listing
 * @property {string[]} advice
 *
 * @typedef {FileFacts & FileContents} TapeFile
 *
 * @typedef {object} Unread
 * @property {string} recording the number of its take
 * @property {number} begin
 * @property {number} end
 * @property {string} description
 * @property {string} advice
 * @property {boolean} faint
 *
 * @typedef {object} Take
 * @property {File} recording
 * @property {number} speed at which the tape was played, over its own
 * @property {boolean} reversed
 *
 * @typedef {{trait: string, text: string}} Finding why a take was not read whole
 *
 * @typedef {object} Recording
 * @property {string} kind
 * @property {string | null} error
 * @property {number} sample_rate
 * @property {number} channels
 * @property {number} duration
 * @property {string[]} notes
 *
 * @typedef {object} Tape
 * @property {TapeFile[]} files
 * @property {Unread[]} unread
 * @property {Recording[]} recordings
 * @property {Finding[][]} findings for each take
 * @property {DiskFile | null} manifest
 * @property {boolean} whole the library finds no fault with what was read
 *
 * @typedef {object} Progress what is new since the last one
 * @property {number} take
 * @property {number} length in seconds, or 0 if it is not known
 * @property {Float32Array[]} peaks pairs of a number of seconds and the peak in them
 * @property {FileFacts[]} seen files that have passed; a later copy may still change them
 *
 * @typedef {object} Identity
 * @property {string} kind "recording", "container", "foreign" for audio that only the browser may read, or "other"
 * @property {string} reason why the library does not read it
 *
 * @typedef {object} Wishes
 * @property {string} format
 * @property {string} name
 * @property {number} load
 * @property {number} start
 * @property {number} rate
 * @property {boolean} invert
 *
 * @typedef {{name: string, rates: number[]}} Format
 * @typedef {{files: TapeFile[], leftOut: string[], audio: Blob, peaks: Float32Array[]}} Side
 *
 * @typedef {object} Jobs what each job takes and gives
 * @property {{takes: null, gives: Format[]}} formats
 * @property {{takes: File, gives: Identity}} identify
 * @property {{takes: Take[], gives: Tape}} read
 * @property {{takes: {file: File, wishes: Wishes}, gives: Side}} encode
 * @property {{takes: Place, gives: Map<string, DiskFile>}} convert the file in each container that holds it
 *
 * @typedef {{[J in keyof Jobs]: {job: J, input: Jobs[J]['takes'], library: WebAssembly.Module}}[keyof Jobs]} Order
 * @typedef {{progress: Progress} | {result: unknown} | {failure: string, ambiguous: boolean}} Reply
 */
export {};
