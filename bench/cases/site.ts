import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { copyHistory } from '../history.ts';
import { type BenchCase, describe, type Measured, measurePipeline } from '../measure.ts';
import { clockOf, landDays, runOn } from '../watch-list.ts';

interface Built extends Measured {
  pages: number;
  written: number;
  /** In whole blocks, as the disk counts it. */
  diskMb: number;
}

export const run: BenchCase = async ({ folder, scale }) => {
  const [lake, out] = [join(folder, 'lake'), join(folder, 'site')];
  const { videos, days } = await copyHistory(lake, 'old', scale);

  async function build(day: number): Promise<Built> {
    const measured = await measurePipeline(['site', '--out', out, '--json'], { cwd: lake, env: clockOf(day) });
    const { pages, written } = JSON.parse(measured.stdout) as Built;
    const diskMb = parseInt(execFileSync('du', ['-sk', out], { encoding: 'utf8' })) / 1024;
    return { ...measured, pages, written, diskMb };
  }

  const first = await build(days - 1);
  await landDays(lake, videos, days, days + 1);
  await runOn(lake, days);
  const next = await build(days);
  return [
    {
      work: `site: the first, of ${videos.toLocaleString('en')} videos after ${days} days`,
      measured: `${describe(first)}; ${first.pages.toLocaleString('en')} pages, ${Math.round(first.diskMb)} MB on disk`,
      target: '60 s, and 200 MB on disk',
      met: first.seconds <= 60 && first.diskMb <= 200,
    },
    {
      work: 'site: the next day’s',
      measured: `${describe(next)}; ${next.written.toLocaleString('en')} files written`,
      target: '10 s',
      met: next.seconds <= 10,
    },
  ];
};
