// The library's commoner sentences in German, by their printf formats. A test checks that it still has each.

/** @type {Record<string, string>} */
export const GERMAN = {
  // Advice
  'Clean the head, record the tape again and merge the recordings.':
    'Reinigen Sie den Tonkopf, nehmen Sie die Kassette noch einmal auf und fügen Sie die Aufnahme hier hinzu.',
  "Adjust the head's azimuth and the level, record the tape again and merge the recordings.":
    'Justieren Sie Tonkopf und Pegel, nehmen Sie die Kassette noch einmal auf und fügen Sie die Aufnahme hier hinzu.',
  'Check the cable, record the tape again and merge the recordings.':
    'Prüfen Sie das Kabel, nehmen Sie die Kassette noch einmal auf und fügen Sie die Aufnahme hier hinzu.',
  'Record again, from before the file begins until after it ends.':
    'Nehmen Sie noch einmal auf, von vor dem Anfang der Datei bis nach ihrem Ende.',
  'The fault is probably on the tape itself: look for another save of this file.':
    'Der Fehler steckt wohl auf dem Band selbst. Suchen Sie eine andere Kopie dieser Datei.',
  'Record this stretch again, on another player if you have one, and merge the recordings.':
    'Nehmen Sie diese Stelle noch einmal auf, möglichst mit einem anderen Gerät, und fügen Sie die Aufnahme hier hinzu.',
  'Record the whole file again without stopping the tape. If the seam stays, it is on the tape: look for another save of this file.':
    'Nehmen Sie die ganze Datei noch einmal auf, ohne das Band anzuhalten. Bleibt die Nahtstelle, liegt sie auf dem Band. Suchen Sie dann eine andere Kopie.',

  // Data that is in no file
  'data with the tones of a ZX Spectrum': 'Daten mit den Tönen eines ZX Spectrum',
  'Keep the recording, and give it to a program for ZX Spectrum tapes.':
    'Heben Sie die Aufnahme auf und geben Sie sie einem Programm für Spectrum-Kassetten.',
  'data with the tones of a Commodore computer': 'Daten mit den Tönen eines Commodore-Computers',
  'Keep the recording, and give it to a program for Commodore tapes.':
    'Heben Sie die Aufnahme auf und geben Sie sie einem Programm für Commodore-Kassetten.',
  'data with the tones of the Kansas City standard': 'Daten mit den Tönen des Kansas-City-Standards',
  'Many computers used these tones. If it is BASICODE or from a Nascom, its start is missing. Keep the recording.':
    'Viele Computer nutzten diese Töne. Falls es BASICODE ist oder von einem Nascom stammt, fehlt der Anfang. Heben Sie die Aufnahme auf.',
  'data at the rate of a known format, but without the start of a file or block':
    'Daten im Takt eines bekannten Formats, aber ohne den Anfang einer Datei oder eines Blocks',
  'Capture the tape again from further back. If the start was recorded over, it is lost.':
    'Spulen Sie weiter zurück und nehmen Sie noch einmal auf. Wurde der Anfang überspielt, ist er verloren.',
  'data of an unknown kind': 'Daten unbekannter Art',
  'It is from another computer, or too worn to read. Keep the recording, and try another deck or azimuth.':
    'Sie stammen von einem anderen Computer oder sind zu schlecht erhalten. Heben Sie die Aufnahme auf und versuchen Sie ein anderes Gerät oder eine andere Kopfstellung.',

  // Notes on files
  'a damaged copy elsewhere in the recording agrees as far as it was read':
    'Eine beschädigte Kopie an anderer Stelle stimmt überein, soweit sie lesbar war',
  'This is data without its start, such as the tail of an older program. Its format, its place in the file and where its bytes begin are guessed.':
    'Diesen Daten fehlt der Anfang; vielleicht sind sie der Rest eines älteren Programms. Format, Lage in der Datei und Bytegrenzen sind geraten.',
  'The file has more blocks than its header announces.': 'Die Datei hat mehr Blöcke, als ihr Kopf ankündigt.',
  "The header's end address is one past the last byte.": 'Die Endadresse im Kopf liegt hinter dem letzten Byte.',
  'The last block is not numbered FF.': 'Der letzte Block trägt nicht die Nummer FF.',
  'The file is protected against listing and saving.': 'Die Datei ist gegen Auflisten und Speichern geschützt.',
  'This is the image of a RAM disk.': 'Dies ist das Abbild einer RAM-Disk.',
  'The text was tokenised for %s.': 'Der Text wurde für %s in Token übersetzt.',
  'No load address was given, so it is %04X.': 'Es wurde keine Ladeadresse angegeben, daher gilt %04X.',
  'The name was changed to "%s", which the machine can take.': 'Der Name wurde für den Computer in „%s“ geändert.',
  'Its name says that it is %s, but not where, so none of its data is trusted.':
    'Der Dateiname sagt „%s“, aber nicht, an welcher Stelle. Daher gilt keiner der Blöcke als sicher.',

  // Audio files and programs
  '%s is empty, and no machine loads an empty file': '%s ist leer, und kein Computer lädt eine leere Datei',
  '%s is empty': '%s ist leer',
  '%s is not a recording of a known kind, such as WAV, FLAC, AIFF, Ogg, MP3 or CSW%s':
    '%s ist keine Aufnahme bekannter Art wie WAV, FLAC, AIFF, Ogg, MP3 oder CSW%s',
  '%s starts as %s, but is cut off, broken or in an encoding that cannot be read':
    '%s beginnt als %s, ist aber abgeschnitten, defekt oder in einer unlesbaren Kodierung',
  '%s is cut off or broken in its WAV header: it ends before any audio':
    '%s hat einen abgeschnittenen oder defekten WAV-Kopf und enthält keinen Ton',
  'the file is %s: it ends at %s, but its header gives a length of %s':
    'Die Datei ist %s: Sie endet bei %s, ihr Kopf nennt aber eine Länge von %s',
  'the file is named %s but holds %s, and is read as that': 'Die Datei heißt %s, enthält aber %s und wird so gelesen',
  '%zu bytes are too long for %s, which loads at most %zu': '%zu Bytes sind zu viel für %s; höchstens %zu sind möglich',
  '%u bytes loaded at %04X would run past FFFF': '%u Bytes ab %04X würden über FFFF hinausreichen',
  'the file is too large to be a program': 'Die Datei ist zu groß für ein Programm',
  'out of memory': 'Der Speicher reicht nicht aus',

  // What stands in the fields of those, and of the frames below
  'block was': 'Block wurde',
  'blocks were': 'Blöcke wurden',
  'taken from another copy': 'aus einer anderen Kopie übernommen',
  'put together from several copies, bit by bit': 'Bit für Bit aus mehreren Kopien zusammengesetzt',
  'a ZIP archive, not a recording: unpack it first': 'ein ZIP-Archiv und keine Aufnahme. Entpacken Sie es zuerst',
  'a picture, not a recording': 'ein Bild und keine Aufnahme',
  'a PDF document, not a recording': 'ein PDF-Dokument und keine Aufnahme',
  'text, not a recording': 'Text und keine Aufnahme',
  'an Audacity project or another database: export the audio as WAV or FLAC':
    'ein Audacity-Projekt oder eine andere Datenbank. Exportieren Sie den Ton als WAV oder FLAC',
  'cut off': 'abgeschnitten',
  'the BASIC of the Z9001': 'das BASIC des Z9001',
};

/** These would fit nearly any sentence, so each field but the first must be a phrase from above. */
const FRAMES = { '%s is %s': '%s ist %s', '%zu %s %s': '%zu %s %s' };

const FIELD = /%\d*z?[suX]/g;
const ANYTHING = '(.*?)';

/** @param {string} text */
const quote = (text) => text.replace(/[.*+?^${}()|[\]\\]/g, '\\$&');

/** @param {Record<string, string>} formats @param {string} later what the fields after the first may hold */
function patternsOf(formats, later) {
  return Object.entries(formats).map(([format, german]) => {
    let fields = 0;
    const source = quote(format).replace(FIELD, () => (fields++ === 0 ? ANYTHING : later));
    return { pattern: new RegExp(`^${source}$`, 's'), german };
  });
}

const PATTERNS = [...patternsOf(GERMAN, ANYTHING), ...patternsOf(FRAMES, `(${Object.keys(GERMAN).map(quote).join('|')})`)];

/** Null if there is no translation. @param {string} text */
export function inGerman(text) {
  for (const { pattern, german } of PATTERNS) {
    const fields = pattern.exec(text)?.slice(1).map((field) => (Object.hasOwn(GERMAN, field) ? GERMAN[field] : field));
    if (fields) return german.replace(FIELD, () => fields.shift() ?? '');
  }
  return null;
}
