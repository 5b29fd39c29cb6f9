// Drives the page as a user would. The native tapekit makes the inputs, and judges what the page gives back.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { after, before, describe, it } from 'node:test';
import { GERMAN, inGerman } from '../../web/page/german.js';
import { PAGE, PHONE, ROOT, TAPEKIT, button, choose, launch, open, read, save, settled } from './browser.mjs';

const [SIDE, TAKE_1, TAKE_2] = ['worn-side', 'take-1', 'take-2'].map((name) => join(ROOT, `samples/${name}.flac`));
const LISTING = '10 PRINT "<img src=x onerror=alert(1)>"\n20 GOTO 10\n';
const expected = (name) => readFileSync(join(ROOT, 'samples/expected', name));

let browser, scratch;

const at = (name) => join(scratch, name);
const call = (program, ...words) => execFileSync(program, words, { cwd: scratch, stdio: 'pipe', encoding: 'utf8' });
const ffmpeg = (...words) => call('ffmpeg', '-nostdin', ...words);
const texts = (place, selector) => place.locator(selector).allInnerTexts();
const verdict = (card) => card.locator('.verdict').innerText();

function written(name, contents) {
  writeFileSync(at(name), contents);
  return at(name);
}

/** The files that the native tapekit finds in a recording, each with its bytes. */
function decodeNatively(path) {
  const { files } = JSON.parse(call(TAPEKIT, 'decode', path, '--raw', '--json', '-o', mkdtempSync(at('out'))));
  return files.map((file) => ({ ...file, bytes: readFileSync(file.path) }));
}

/** A test with a page of its own, on which nothing untoward may happen. */
function visit(name, test, options) {
  it(name, async () => {
    const page = await open(browser, options);
    try {
      await test(page);
      assert.deepEqual(page.incidents, []);
    } finally {
      await page.context().close();
    }
  });
}

describe('the page', () => {
  before(async () => {
    scratch = mkdtempSync(join(tmpdir(), 'tapekit-test-'));
    browser = await launch();
  });
  after(async () => {
    await browser.close();
    rmSync(scratch, { recursive: true });
  });

  visit('reads the sample side, and saves one file or all', async (page) => {
    await button(page, 'Try the sample side').click();
    const card = await settled(page);
    assert.equal(await verdict(card), '4 files, all whole');
    assert.deepEqual(await texts(card, '.name'), ['CLSNM.COM', 'EOPRR.COM', 'THTRK', 'PNCCA.COM']);
    assert.deepEqual(await texts(card, '.mark'), await texts(card, '.name'));
    const one = await save(page, button(card, 'Save EOPRR.COM'));
    assert.deepEqual([one.name, one.bytes], ['EOPRR.COM', expected('EOPRR.COM')]);

    await card.locator('.mark').last().click();
    assert.match(await card.locator('.dump').innerText(), new RegExp(`^2000 +${expected('PNCCA.COM').toString('hex', 0, 1)} `, 'i'));
    assert.deepEqual((await save(page, button(card, 'raw'))).bytes, expected('PNCCA.COM'));

    const all = await save(page, button(card, 'Save all'));
    assert.equal(all.name, 'worn-side.zip');
    call('python3', '-m', 'zipfile', '-e', all.path, 'all');
    assert.deepEqual(readdirSync(at('all')).sort(), ['CLSNM.COM', 'EOPRR.COM', 'PNCCA.COM.tap', 'THTRK.z80', 'worn-side.manifest.json']);
    assert.deepEqual(readFileSync(at('all/CLSNM.COM')), expected('CLSNM.COM'));
    call(TAPEKIT, 'verify', 'all/worn-side.manifest.json', 'all/THTRK.z80', 'all/PNCCA.COM.tap');
  });

  visit('advises on a damaged file, and mends it with a second take', async (page) => {
    const card = await read(page, TAKE_1);
    assert.equal(await verdict(card), '1 file, not whole');
    assert.match(await card.locator('.trouble').innerText(), /1 block: probably a dropout.*Clean the head/s);
    assert.match(await card.locator('.finding').first().innerText(), /^Dropouts take up to \d+ dB/);
    assert.equal((await save(page, card.locator('.save'))).name, 'PKSTM.COM.damaged');
    await card.locator('button.summary').click();
    assert.ok(await card.locator('.dump .weak').count() > 0);
    await button(card, 'Blocks').click();
    assert.equal((await texts(card, 'tbody .status')).filter((status) => status !== 'ok').join(), 'damaged');

    await choose(page, button(card, 'Add another take'), [written('empty.wav', '')]);
    await card.getByRole('alert').getByText('empty.wav is empty').waitFor();
    assert.equal(await verdict(card), '1 file, not whole', 'a bad take leaves the first one');

    await choose(page, button(card, 'Add another take'), [TAKE_2]);
    await card.locator('.take').first().waitFor();
    await settled(page);
    assert.deepEqual(await texts(card, '.summary .status'), ['repaired']);
    assert.deepEqual((await save(page, button(card, 'Save PKSTM.COM'))).bytes, expected('PKSTM.COM'));
  });

  visit('takes dropped recordings as tapes of their own, or as takes of one', async (page) => {
    const drop = () => page.evaluate((files) => {
      const dataTransfer = new DataTransfer();
      for (const file of files) dataTransfer.items.add(new File([Uint8Array.from(atob(file), (c) => c.charCodeAt(0))], 'take.flac'));
      document.body.dispatchEvent(new DragEvent('drop', { dataTransfer, bubbles: true, cancelable: true }));
    }, [TAKE_1, TAKE_2].map((path) => readFileSync(path, 'base64')));
    await drop();
    await page.getByLabel('Merge the recordings').check();
    await drop();
    await settled(page);
    assert.deepEqual(await texts(page, '.summary .status'), ['damaged', 'damaged', 'repaired']);
  });

  visit('shows files as they pass, and keeps them when it is cancelled', async (page) => {
    ffmpeg('-stream_loop', '39', '-i', SIDE, 'long.wav');
    await choose(page, page.locator('#choose'), [at('long.wav'), TAKE_1]);
    const [card, waiting] = [page.locator('.card').first(), page.locator('.card').last()];
    await card.locator('.seen').first().waitFor();
    assert.ok(await card.locator('progress').evaluate(({ value }) => value > 0 && value < 1));
    await button(waiting, 'Cancel').click();
    await button(card, 'Cancel').click();
    await settled(page);
    assert.match(await verdict(card), /cancelled$/);
    assert.doesNotMatch(await verdict(card), /all whole/);
    assert.match(await card.innerText(), /Nothing after \d+:\d\d was read/);
    assert.deepEqual((await save(page, button(card, 'Save CLSNM.COM'))).bytes, expected('CLSNM.COM'));
    assert.equal(await verdict(waiting), 'Cancelled.');
    await button(waiting, 'Read again').click();
    assert.equal(await verdict(await settled(page)), '1 file, not whole');
  });

  visit('reads compressed recordings, those of phones through the browser', async (page) => {
    call(TAPEKIT, 'encode', join(ROOT, 'samples/expected/CLSNM.COM'), '-f', 'vtape', '--load', '100', '-o', 'clean.wav');
    for (const name of ['phone.m4a', 'phone.opus', 'phone.webm', 'deck.mp3', 'deck.ogg']) {
      ffmpeg('-i', 'clean.wav', '-b:a', '160k', name);
      const card = await read(page, at(name));
      assert.equal(await verdict(card), '1 file, whole', name);
      assert.deepEqual((await save(page, card.locator('.save'))).bytes, expected('CLSNM.COM'), name);
    }
    const card = await read(page, written('cut.m4a', readFileSync(at('phone.m4a')).subarray(0, 2000)));
    assert.match(await card.getByRole('alert').innerText(), /This browser cannot decode cut.m4a/);
  });

  visit('says what is wrong with broken files', async (page) => {
    ffmpeg('-i', TAKE_1, 'whole.wav');
    const wav = readFileSync(at('whole.wav'));
    for (const [name, contents, complaint] of [
      ['header.wav', wav.subarray(0, 30), /header.wav is cut off or broken in its WAV header/],
      ['text.wav', 'Dear all,\n', /text.wav is text, not a recording/],
      ['junk.flac', 'fLaC' + '\x01'.repeat(999), /junk.flac/],
      ['half.wav', wav.subarray(0, wav.length / 2), /half.wav: the file is cut off.*PKSTM.COM/s],
    ]) {
      const card = await read(page, written(name, contents));
      assert.match((await texts(card, '.problem, .name')).join(' '), complaint);
      assert.equal(await card.locator('.verdict.whole').count(), 0);
    }
    ffmpeg('-f', 'lavfi', '-i', 'anullsrc=d=1', 'silence.wav');
    assert.match(await (await read(page, at('silence.wav'))).innerText(), /No files.*Listen to the recording/s);
  });

  visit('shows data that is in no file', async (page) => {
    // Pulses of two lengths at random, at no rate that tapekit knows.
    let seed = 1;
    const pulses = Array.from({ length: 3000 }, () => ((seed = (seed * 48271) % 0x7fffffff) & 64 ? 11 : 22));
    written('pulses.raw', Buffer.concat(pulses.flatMap((length) => [Buffer.alloc(length, 60), Buffer.alloc(length, 196)])));
    ffmpeg('-f', 'u8', '-ar', '44100', '-i', 'pulses.raw', '-af', 'adelay=1000,apad=pad_dur=1', 'foreign.wav');
    const card = await read(page, at('foreign.wav'));
    assert.equal(await verdict(card), 'No files, 1 stretch unread');
    assert.equal(await card.locator('.mark.unread').count(), 1);
    assert.match(await card.locator('.unread-data .advice').innerText(), /Keep the recording/);
  });

  visit('notices a tape that ran backwards and too fast, and puts it right', async (page) => {
    call(TAPEKIT, 'encode', join(ROOT, 'samples/expected/CLSNM.COM'), '-f', 'vtape', '-r', '4800', '--load', '100', '-o', 'right.wav');
    for (const name of ['wrong.wav', 'wrong.flac']) {
      ffmpeg('-i', 'right.wav', '-af', 'areverse,asetrate=88200', name);
      const card = await read(page, at(name));
      assert.equal(await card.getByLabel('Speed').inputValue(), '2');
      assert.ok(await card.getByLabel('Backwards').isChecked());
      await button(card, 'Read again').click();
      assert.equal(await verdict(await settled(page)), '1 file, whole');
      assert.deepEqual((await save(page, card.locator('.save'))).bytes, expected('CLSNM.COM'));
    }
  });

  visit('keeps hostile names and listings as text', async (page) => {
    const names = ['<img src=x>', '../../.bashrc', '"><script>'];
    const containers = names.map((name, i) => {
      call(TAPEKIT, 'convert', written('p.bin', `payload ${i}`), '-f', 'headersave', '--load', '100', '-n', name, '-o', `${i}.z80`);
      return `${i}.z80`;
    });
    call(TAPEKIT, 'convert', written('list.bas', LISTING), '-f', 'kc-basic', '-o', 'list.tap');
    const title = '<img src=y onerror=alert(2)>%s\u202e.wav';
    call(TAPEKIT, 'encode', ...containers, 'list.tap', '-o', title);
    const card = await read(page, at(title));
    assert.equal(await card.locator('h2 bdi').textContent(), title);
    assert.deepEqual((await texts(card, '.name')).map((name) => name.toLowerCase()), [...names, 'list']);
    for (const summary of await card.locator('button.summary').all()) await summary.click();
    assert.equal(await card.locator('.listing').textContent(), LISTING);
    assert.equal(await page.locator('main img, main script').count(), 0);
    const { path } = await save(page, button(card, 'Save all'));
    const entries = JSON.parse(call('python3', '-c', 'import json, sys, zipfile; print(json.dumps(zipfile.ZipFile(sys.argv[1]).namelist()))', path));
    assert.equal(entries.length, 5);
    for (const entry of entries) assert.match(entry, /^\w[\w.+-]*$/);
  });

  visit('encodes plain bytes once it is told the machine, and plays them', async (page) => {
    const card = await read(page, written('game.bin', expected('THTRK')));
    await card.getByText('The file does not say which computer').waitFor();
    await card.getByLabel('Load address').fill('4000');
    await card.getByLabel('Name on tape').fill('GAME.COM');
    await card.locator('[name=format]').selectOption('vtape');
    await card.locator('[name=rate]').selectOption('4800');
    await settled(page);
    assert.equal(await card.locator('kbd').innerText(), 'Z 4800 ⏎ L GAME.COM ⏎');
    const wav = await save(page, button(card, 'Save as WAV'));
    assert.equal(wav.name, 'game.wav');
    const [{ name, format, rate, load, status, bytes }] = decodeNatively(wav.path);
    assert.deepEqual([name, format, rate, load, status, bytes], ['GAME.COM', 'vtape', 4800, 0x4000, 'ok', expected('THTRK')]);
    await card.locator('audio').evaluate((audio) => audio.play());
    await card.locator('.head').waitFor();

    await card.getByLabel('Load address').fill('FFF0');
    await card.locator('.problem').getByText('past FFFF').waitFor();
    assert.equal(await card.locator('audio').count(), 0);
  });

  visit('plays a container without questions, and a damaged file as damaged', async (page) => {
    call(TAPEKIT, 'convert', written('hallo.bas', LISTING), '-f', 'kc-basic', '-o', 'hallo.tap');
    await choose(page, button(page, 'Play a program'), [at('hallo.tap')]);
    let card = await settled(page);
    assert.equal(await card.locator('kbd').innerText(), 'CLOAD"HALLO" ⏎');
    call(TAPEKIT, 'verify', (await save(page, button(card, 'Save as WAV'))).path, 'hallo.tap');

    card = await read(page, TAKE_1);
    await card.locator('button.summary').click();
    await button(card, 'Play to the computer').click();
    const { path } = await save(page, button(await settled(page), 'Save as WAV'));
    assert.throws(() => decodeNatively(path), ({ stdout }) => JSON.parse(stdout).files[0].status === 'damaged');
  });

  visit('works by keyboard alone', async (page) => {
    const tabTo = async (target) => {
      for (let presses = 0; !(await target.evaluate((element) => element === document.activeElement)); presses++) {
        assert.ok(presses < 20, `Tab does not reach ${target}`);
        await page.keyboard.press('Tab');
      }
      return { click: () => page.keyboard.press('Enter') };
    };
    await choose(page, await tabTo(page.locator('#choose')), [TAKE_2]);
    const card = await settled(page);
    await (await tabTo(card.locator('button.summary'))).click();
    await button(card, 'raw').waitFor();
    await (await tabTo(button(card, 'Blocks'))).click();
    assert.equal(await card.locator('tbody tr').count(), 8);
    assert.equal((await save(page, await tabTo(button(card, 'raw')))).name, 'PKSTM.COM.damaged');
    await (await tabTo(button(card, 'Close'))).click();
    assert.equal(await page.locator('.card').count(), 0);
    assert.equal(await page.evaluate(() => document.activeElement.id), 'choose');
  });

  visit('speaks German to a German phone, and fits its screen', async (page) => {
    const card = await read(page, written(`${'x'.repeat(90)}.flac`, readFileSync(TAKE_1)));
    await card.locator('button.summary').click();
    assert.match(await card.innerText(), /1 Datei, nicht heil.*beschädigt.*Aussetzer.*Reinigen Sie den Tonkopf/s);
    await button(card, 'Dem Computer vorspielen').click();
    await (await settled(page)).getByText('Einstellungen').click();
    assert.match(await (await read(page, written('brief.wav', 'Hallo\n'))).innerText(), /brief.wav ist Text und keine Aufnahme/);
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), PHONE.viewport.width);
    await button(page, 'English').click();
    assert.equal(await verdict(page.locator('.card').first()), '1 file, not whole');
    assert.equal(page.url(), `${PAGE}#en`);
  }, { ...PHONE, locale: 'de-DE' });

  it('translates sentences with their fields, and leaves others whole', () => {
    assert.equal(inGerman('2 blocks were taken from another copy'), '2 Blöcke wurden aus einer anderen Kopie übernommen');
    assert.equal(inGerman('$& is %s.wav is empty'), '$& is %s.wav ist leer');
    assert.equal(inGerman('The header is a new one.'), null);
  });

  it('translates only sentences that the library still has', () => {
    const library = readFileSync(join(ROOT, 'build-web/web/bridge.wasm'));
    assert.deepEqual(Object.keys(GERMAN).filter((format) => !library.includes(`${format}\0`)), []);
  });
});
