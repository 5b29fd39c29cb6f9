// measure.mjs RECORDING: reads it natively and in the page, and prints the time, the memory and how long the page
// was ever busy. It needs Linux.
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { TAPEKIT, launch, open, read } from './browser.mjs';

const recording = process.argv[2];
const native = spawnSync('bash', ['-c', 'TIMEFORMAT="%R %U %S"; time "$0" list -j1 --json "$1" 2>&-', TAPEKIT, recording],
  { encoding: 'utf8', maxBuffer: Infinity });
const [nativeWall, user, system] = native.stderr.split(' ').map(Number);

const browser = await launch();
const page = await open(browser);
const session = await browser.newBrowserCDPSession();
const processes = async () => (await session.send('SystemInfo.getProcessInfo')).processInfo;
const sum = (list, figure) => list.reduce((total, item) => total + figure(item), 0);
const megabytes = (id, field) => readFileSync(`/proc/${id}/status`, 'utf8').match(`${field}:\\s*(\\d+)`)[1] * 1024 / 1e6;
await page.evaluate(() => {
  globalThis.longest = 0;
  new PerformanceObserver((tasks) => tasks.getEntries().forEach(({ duration }) => (longest = Math.max(longest, duration))))
    .observe({ type: 'longtask' });
});
await page.waitForTimeout(3000); // Chromium is still starting
const before = await processes();
const idle = sum(before, ({ id }) => megabytes(id, 'VmRSS'));
const begin = performance.now();
const card = await read(page, recording);
const wall = (performance.now() - begin) / 1000;
const after = await processes();
const spent = ({ id, cpuTime }) => cpuTime - (before.find((old) => old.id === id)?.cpuTime ?? 0);
const [tab] = after.filter(({ type }) => type === 'renderer').sort((a, b) => spent(b) - spent(a));
const cost = (seconds) => `${seconds.toFixed(1)} s of processor time, ${(seconds / (user + system)).toFixed(1)} times native`;

console.log(`native, one thread: ${JSON.parse(native.stdout).files.length} files in ${nativeWall} s, ${(user + system).toFixed(1)} s of processor time
page: ${await card.locator('.verdict').innerText()} in ${wall.toFixed(1)} s
the tab: ${cost(spent(tab))}; at most ${megabytes(tab.id, 'VmHWM').toFixed(0)} MB, ${megabytes(tab.id, 'RssFile').toFixed(0)} of them Chromium's code
all of Chromium: ${cost(sum(after, spent))}; grew by ${(sum(after, ({ id }) => megabytes(id, 'VmHWM')) - idle).toFixed(0)} MB
longest task of the page, if over 50 ms: ${await page.evaluate(() => longest)} ms`);
await browser.close();
