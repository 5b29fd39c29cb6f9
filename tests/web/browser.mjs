// Opens build-web/index.html from the disk in headless Chromium, and does what a user does.
import { accessSync, constants, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { delimiter, join, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const TAPEKIT = resolve(process.env.TAPEKIT_BUILD ?? join(ROOT, 'build'), 'tapekit');
export const PAGE = pathToFileURL(join(ROOT, 'build-web/index.html')).href;
export const PHONE = { viewport: { width: 360, height: 740 }, isMobile: true, hasTouch: true };

const { chromium } = createRequire(join(ROOT, 'web/package.json'))('playwright-core');

function findChromium() {
  for (const folder of process.env.PATH.split(delimiter)) {
    try {
      accessSync(join(folder, 'chromium'), constants.X_OK);
      return join(folder, 'chromium');
    } catch {
      continue;
    }
  }
  throw new Error('chromium is not on PATH');
}

export function launch() {
  return chromium.launch({
    executablePath: findChromium(),
    chromiumSandbox: process.getuid?.() !== 0, // as root it does not start with one
    args: ['--disable-gpu', '--disable-quic', '--disable-background-networking', '--disable-component-update', '--disable-sync'],
  });
}

/** `page.incidents` gathers what must never happen: requests, errors, dialogs, and breaches of the page's policy. */
export async function open(browser, options = {}) {
  const context = await browser.newContext({ viewport: { width: 1100, height: 800 }, locale: 'en-GB', offline: true, ...options });
  const page = await context.newPage();
  page.setDefaultTimeout(60_000);
  page.incidents = [];
  context.on('request', (request) => {
    if (!request.url().startsWith(PAGE) && !/^(blob|data):/.test(request.url())) page.incidents.push(request.url());
  });
  page.on('pageerror', (error) => page.incidents.push(error.stack));
  page.on('console', (message) => message.type() === 'error' && page.incidents.push(message.text()));
  page.on('dialog', (dialog) => page.incidents.push(dialog.message()) && dialog.dismiss());
  page.on('filechooser', () => {}); // intercepting takes a moment to start, and a key press would outrun it
  await page.goto(PAGE);
  return page;
}

export const button = (place, name) => place.getByRole('button', { name, exact: true });

/** Presses a button that asks for files, and gives it these. */
export async function choose(page, opener, files) {
  const [chooser] = await Promise.all([page.waitForEvent('filechooser'), opener.click()]);
  await chooser.setFiles(files);
}

/** Waits until nothing is being read or encoded, and gives the last card. */
export async function settled(page) {
  await page.waitForFunction(() => document.querySelector('.card') && !document.querySelector('.busy'), null, { polling: 100, timeout: 600_000 });
  return page.locator('.card').last();
}

export async function read(page, ...files) {
  await choose(page, page.locator('#choose'), files);
  return settled(page);
}

export async function save(page, trigger) {
  const [download] = await Promise.all([page.waitForEvent('download'), trigger.click()]);
  const path = await download.path();
  return { name: download.suggestedFilename(), path, bytes: readFileSync(path) };
}
