import { readFileSync } from 'node:fs';
import type { Browser, BrowserContextOptions } from 'playwright-core';

/** A tab that notes every console error and every request that leaves `origin`. Its zone and locale must not matter. */
export async function openTab(browser: Browser, origin: string, options: BrowserContextOptions = {}) {
  const viewport = { width: 1280, height: 900 };
  const page = await browser.newPage({ viewport, locale: 'de-DE', timezoneId: 'America/St_Johns', ...options });
  page.setDefaultTimeout(120_000);
  const faults: string[] = [];
  page.on('console', (message) => ['error', 'warning'].includes(message.type()) && faults.push(message.text()));
  page.on('pageerror', (error) => faults.push(String(error.stack)));
  page.on(
    'request',
    (request) =>
      !request
        .url()
        .replace(/^blob:/, '')
        .startsWith(origin) && faults.push(request.url()),
  );

  /** Waits until the page has its answer and every chart is drawn. */
  const settled = () => page.locator('[aria-busy], .chart:empty').first().waitFor({ state: 'detached' });
  const texts = (selector: string) => page.locator(selector).allTextContents();

  return {
    page,
    faults,
    settled,
    texts,
    text: async (selector: string) => (await texts(selector)).join(' '),
    count: (selector: string) => page.locator(selector).count(),
    filters: () => Object.fromEntries(new URL(page.url()).searchParams),
    async visit(path: string) {
      await page.goto(new URL(path, origin).href);
      await settled();
    },
    async click(selector: string) {
      await page.locator(selector).first().click();
      await settled();
    },
    async choose(name: string, value: string) {
      await page.selectOption(`select#${name}`, value);
      await settled();
    },
    async type(name: string, value: string) {
      await page.fill(`input#${name}`, value);
      await settled();
    },
    /** The cells that a table shows, as text, without their trend marks. */
    rows: (id: string) =>
      page
        .locator(`[data-table="${id}"] tbody tr`)
        .evaluateAll((rows) =>
          rows.map((row) => [...row.children].map((cell) => cell.textContent!.replace(/[▲●▼]/g, ''))),
        ),
    /** The table's downloaded CSV. */
    async csv(id: string) {
      const button = page.locator(`#${id}-csv`);
      if (!(await button.isVisible())) await page.locator(`details:has(#${id}-csv) summary`).click();
      const [download] = await Promise.all([page.waitForEvent('download'), button.click()]);
      return readFileSync(await download.path(), 'utf8');
    },
  };
}

export type Tab = Awaited<ReturnType<typeof openTab>>;

/** The data lines of a CSV that quotes nothing, with numbers as numbers. */
export function recordsOf(csv: string): Record<string, string | number | null>[] {
  const [names, ...lines] = csv
    .trim()
    .split('\n')
    .map((line) => line.split(','));
  const valueOf = (cell: string) => (cell === '' ? null : Number.isNaN(Number(cell)) ? cell : Number(cell));
  return lines.map((cells) => Object.fromEntries(names!.map((name, at) => [name, valueOf(cells[at]!)])));
}

export const whole = (value: number) => Math.round(value).toLocaleString('en-US');
export const percent = (share: number) => `${Math.round(share * 100)}%`;

/** `1.25M` as a number, to the three digits shown. */
export function expanded(text: string): number {
  return Number((parseFloat(text) * 1000 ** ('KMB'.indexOf(text.at(-1)!) + 1)).toPrecision(3));
}

export const toThreeDigits = (value: number) => Number(value.toPrecision(3));
