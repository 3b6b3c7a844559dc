import * as Plot from '@observablehq/plot';
import { filters } from '../../../web/browser/address.ts';
import { chart, tip } from '../../../web/browser/chart.ts';
import { type Choice, select } from '../../../web/browser/controls.ts';
import { growth, signed } from '../../../web/browser/format.ts';
import { language } from '../../../web/browser/language.ts';
import type { Page } from '../../../web/browser/page.ts';
import { type Column, minor, table } from '../../../web/browser/table.ts';
import { legend, panel, quiet } from '../../../web/browser/widgets.ts';
import type { RankedRow, Ranking } from '../api/ranking.ts';
import { pageMessages } from '../messages/pages.ts';
import { nameOf } from './panels/artist-cells.ts';
import { risingStarsPanel, trendNotices } from './ranking.ts';
import * as cells from './panels/artist-cells.ts';

const { growth: t, columns: labels, tier: tierName, trends } = pageMessages[language];

const artistsCharted = 12;
/** Momentum within this many points of zero is no change of pace. */
const steadyWithin = 5;

export const trendsPage: Page<Ranking> = {
  title: t.title,
  lead: t.lead,
  empty: ({ artists }) => artists.length === 0 && cells.noRanking(),
  controls() {
    const choices = cells.tiers.map((tier): Choice => [String(tier), tierName(tier)]);
    return select(labels.tier, 'tier', [['', t.allTiers], ...choices], filters().get('tier'));
  },
  panels(ranking) {
    const inTier = ({ tier }: { tier: number }): boolean => tier === (Number(filters().get('tier')) || tier);
    const rows = ranking.artists.filter(inTier);
    const charted = rows.filter((row) => row.momentum !== null && row.volatility !== null).slice(0, artistsCharted);
    const rising = {
      rising_stars: ranking.rising_stars.filter(inTier),
      newcomers: ranking.newcomers.filter(inTier),
      uploaders: ranking.uploaders.filter(inTier),
    };
    return [
      trendNotices(ranking),
      charted.length > 0 ? [growthPanel(charted), momentumPanel(charted)] : quiet(t.noRates),
      risingStarsPanel({ ...ranking, ...rising }, 'full'),
      tablePanel(rows),
    ];
  },
};

/** A name that fits the margin: without its second script if need be, and then cut. Wide characters count double. */
function axisName(artist: string, room: number): string {
  const widthOf = (text: string): number => text.replace(/[\u2e80-\uffff]/g, '..').length;
  const whole = nameOf(artist);
  const name = widthOf(whole) <= room ? whole : whole.replace(/(?<=[^가-힣]) [가-힣].*|(?<=[가-힣]) [A-Za-z].*/, '');
  const kept = [...name];
  while (widthOf(kept.join('')) > room) kept.pop();
  return kept.join('') === name ? name : `${kept.slice(0, -1).join('')}…`;
}

/** One artist a line. Growth runs from −100% to many thousands, so the scale is linear near zero and logarithmic beyond. */
function byArtist(
  rows: RankedRow[],
  values: number[],
  format: (value: number) => string,
  width: number,
): Plot.PlotOptions {
  const ticks = [-1e5, -1e4, -1000, -100, 0, 100, 1000, 1e4, 1e5].filter(
    (tick) => width > 420 || Math.abs(tick) !== 100,
  );
  const domain = [Math.min(-100, ...values), Math.max(width > 420 ? 100 : 1000, ...values)];
  return {
    height: 50 + 26 * rows.length,
    marginTop: 4,
    marginLeft: width > 420 ? 150 : 112,
    x: {
      type: 'symlog',
      constant: 100,
      domain,
      ticks: ticks.filter((tick) => tick >= domain[0]! && tick <= domain[1]!),
      tickFormat: format,
      grid: true,
      label: null,
      inset: 10,
    },
    y: {
      type: 'band',
      domain: rows.map(({ artist }) => artist),
      tickFormat: (artist: string) => axisName(artist, width > 420 ? 22 : 16),
      label: null,
      tickSize: 0,
      padding: 0.35,
    },
  };
}

function growthPanel(rows: RankedRow[]): HTMLElement {
  const rates = rows.flatMap((row) => [row.growth_rate_7d!, row.growth_rate_30d!]);
  const week = { y: 'artist', x: 'growth_rate_7d' };
  return panel(
    { id: 'growth', title: t.panel, note: t.note, size: 'half' },
    chart(t.panel, (width) => ({
      ...byArtist(rows, rates, growth, width),
      marks: [
        Plot.ruleX([0], { stroke: 'var(--muted)' }),
        Plot.ruleY(rows, {
          y: 'artist',
          x1: 'growth_rate_30d',
          x2: 'growth_rate_7d',
          stroke: 'var(--line-strong)',
          strokeWidth: 2,
        }),
        Plot.dot(rows, { y: 'artist', x: 'growth_rate_30d', fill: 'var(--tier-4)', r: 4 }),
        Plot.dot(rows, { ...week, fill: 'var(--accent)', r: 5 }),
        tip(
          rows,
          {
            ...week,
            title: (row) =>
              `${nameOf(row.artist)}\n${labels.week}: ${growth(row.growth_rate_7d)}\n${labels.month}: ${growth(row.growth_rate_30d)}`,
          },
          Plot.pointerY,
        ),
      ],
    })),
    legend([
      ['var(--accent)', labels.week],
      ['var(--tier-4)', labels.month],
    ]),
  );
}

const paces = {
  faster: ['var(--up)', t.paces.faster],
  steady: ['var(--tier-4)', t.paces.steady],
  slower: ['var(--down)', t.paces.slower],
} as const;

function paceOf(momentum: number): (typeof paces)[keyof typeof paces] {
  return Math.abs(momentum) <= steadyWithin ? paces.steady : momentum > 0 ? paces.faster : paces.slower;
}

function momentumPanel(rows: RankedRow[]): HTMLElement {
  const bar = { y: 'artist', x: 'momentum' };
  return panel(
    {
      id: 'momentum',
      title: labels.momentum,
      note: t.momentumNote(steadyWithin),
      size: 'half',
    },
    chart(labels.momentum, (width) => ({
      ...byArtist(
        rows,
        rows.map((row) => row.momentum!),
        signed,
        width,
      ),
      marks: [
        Plot.barX(rows, { ...bar, fill: (row) => paceOf(row.momentum)[0], rx: 2 }),
        Plot.ruleX([0], { stroke: 'var(--muted)' }),
        tip(rows, { ...bar, title: (row) => `${nameOf(row.artist)}: ${signed(row.momentum)}` }, Plot.pointerY),
      ],
    })),
    legend(Object.values(paces)),
  );
}

function tablePanel(rows: RankedRow[]): HTMLElement {
  const columns: Column<RankedRow>[] = [
    cells.artistColumn,
    minor(cells.tierColumn),
    cells.weekColumn,
    minor(cells.catalogueColumn),
    minor(cells.monthColumn),
    cells.momentumColumn,
    minor({ key: 'trend_direction', label: t.trend, show: (row) => trends[row.trend_direction] }),
    minor({
      key: 'pace',
      label: t.pace,
      value: (row) => (row.momentum === null ? null : paceOf(row.momentum)[1].toLowerCase()),
    }),
  ];
  return panel({ id: 'all-trends', title: t.everyArtist }, table({ id: 'trends', columns, rows, shown: 15 }));
}
