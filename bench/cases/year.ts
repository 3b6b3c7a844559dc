import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { linkLake } from '../history.ts';
import type { BenchCase, Finding } from '../measure.ts';
import { landDays, makeProject, runHour, runOn } from '../watch-list.ts';

const videos = 50_000;
/** Replaced files and plain landing files are kept for a week, so a lake's growth is steady only after that. */
const warmUpDays = 9;
const hourlyDays = warmUpDays + 2;

const gigabytesOf = (lake: string): number =>
  readdirSync(lake, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .reduce((sum, entry) => sum + statSync(join(entry.parentPath, entry.name)).size, 0) / 1e9;

/** The size after 365 days, going on from the last of `sizes` at the mean growth since the warm-up. */
function afterYear(sizes: number[]): number {
  const growth = (sizes.at(-1)! - sizes[warmUpDays - 1]!) / (sizes.length - warmUpDays);
  return sizes.at(-1)! + growth * (365 - sizes.length);
}

/** A project that only ever runs `run`. `scale` shortens the year, and leaves the watch list as it is. */
export const run: BenchCase = async ({ folder, scale }) => {
  const days = Math.max(2 * hourlyDays, Math.round(365 * scale));
  const [daily, hourly] = [makeProject(join(folder, 'daily')), join(folder, 'hourly')];
  const sizes: number[] = [];
  const extra: number[] = [];
  for (let day = 0; day < days; day++) {
    const hasHourlyRuns = day >= days - hourlyDays;
    if (day === days - hourlyDays) linkLake(daily, hourly);
    for (const lake of hasHourlyRuns ? [daily, hourly] : [daily]) {
      await landDays(lake, videos, day, day + 1);
      await runOn(lake, day);
    }
    sizes.push(gigabytesOf(daily));
    if (!hasHourlyRuns) continue;
    for (let hour = 2; hour < 24; hour++) await runHour(hourly, videos, day, hour);
    extra.push(gigabytesOf(hourly) - sizes.at(-1)!);
  }
  const basis = (measured: number[]): string =>
    measured.length < 365 ? `, projected from ${measured.at(-1)!.toFixed(2)} GB after ${measured.length} days` : '';
  const finding = (work: string, measured: number[], limit: number): Finding => ({
    work,
    measured: `${afterYear(measured).toFixed(2)} GB${basis(measured)}`,
    target: `under ${limit} GB`,
    met: afterYear(measured) < limit,
  });
  return [
    finding('A year of 50,000 videos daily, with no `maintain`', sizes, 4),
    finding('The same: what hourly runs for new releases add', extra, 1),
  ];
};
