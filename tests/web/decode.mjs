// For agreement.py. Reads a line of JSON with the takes of a tape, and answers with what the page made of them.
import { createInterface } from 'node:readline';
import { button, launch, open, read, save } from './browser.mjs';

const browser = await launch();
const page = await open(browser);
await page.check('#as-one');
await page.evaluate(() => {
  globalThis.Worker = class extends Worker {
    constructor(script) {
      super(script);
      this.addEventListener('message', ({ data }) => (globalThis.tape = data.result));
    }
  };
});
for await (const line of createInterface({ input: process.stdin })) {
  const card = await read(page, ...JSON.parse(line));
  const report = await page.evaluate(() => ({
    files: tape.files.map(({ format, name, load, start, size, status, blocks, usual }) =>
      ({ path: usual.name, format, name, load, start, size, status, blocks })),
    unread: tape.unread,
  }));
  const zip = report.files.length > 0 ? (await save(page, button(card, 'Save all'))).path : null;
  console.log(JSON.stringify({ report, zip, incidents: page.incidents }));
  await button(card, 'Close').click();
}
await browser.close();
