// screenshots.mjs FOLDER: takes pictures of the page at both widths, to look at. web.png is the one in docs/.
import { execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { PHONE, ROOT, TAPEKIT, launch, open, read, settled } from './browser.mjs';

const folder = process.argv[2];
mkdirSync(folder, { recursive: true });
writeFileSync(join(folder, 'hallo.bas'), '10 CLS\n20 FOR I=1 TO 10\n30 PRINT "HALLO, WELT!";I\n40 NEXT\n');
execFileSync(TAPEKIT, ['convert', 'hallo.bas', '-f', 'kc-basic', '-o', 'hallo.tap', '--force'], { cwd: folder });
execFileSync('ffmpeg', ['-v', 'error', '-y', '-i', join(ROOT, 'samples/take-1.flac'), '-af', 'areverse', join(folder, 'backwards.wav')]);

const browser = await launch();
const views = { wide: {}, phone: { ...PHONE, locale: 'de-DE' }, dark: { colorScheme: 'dark', locale: 'de-DE' } };
for (const [view, options] of Object.entries(views)) {
  const page = await open(browser, options);
  const shoot = (name) => page.screenshot({ path: join(folder, `${view}-${name}.png`), fullPage: true });
  await shoot('empty');
  await page.click('#sample');
  await page.waitForFunction(() => document.querySelector('.row'));
  await shoot('reading');
  await settled(page);
  if (view === 'wide') {
    const { y, height } = await page.locator('.card').boundingBox();
    await page.mouse.move(0, 0);
    await page.screenshot({ path: join(folder, 'web.png'), fullPage: true, clip: { x: 0, y: 0, width: 1100, height: y + height + 20 } });
  }
  await (await read(page, join(ROOT, 'samples/take-1.flac'))).locator('button.summary').click();
  await read(page, join(folder, 'hallo.tap'));
  await page.locator('button.summary').last().click();
  await page.locator('.settings summary').click();
  await read(page, join(folder, 'backwards.wav'));
  await read(page, join(ROOT, 'docs/analyze.png'));
  await shoot('cards');
  console.log(view, ...page.incidents);
}
await browser.close();
