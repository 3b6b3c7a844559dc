import * as Plot from '@observablehq/plot';
import { chart, tip } from '../../../../web/browser/chart.ts';
import { type Child, h } from '../../../../web/browser/dom.ts';
import { compact, percent } from '../../../../web/browser/format.ts';
import { language } from '../../../../web/browser/language.ts';
import { figures, panel } from '../../../../web/browser/widgets.ts';
import type { Ranking } from '../../api/ranking.ts';
import type { GoldRow } from '../../gold/ranking.ts';
import { pageMessages } from '../../messages/pages.ts';
import { nameOf, tierColour, tierLegend, tiers } from './artist-cells.ts';

const { ranking: t, columns: labels, tier: tierName } = pageMessages[language];

const binsPerDecade = 4;

export function cutoffFigures({ tier1, tier2, tier3 }: Ranking['engagement_cutoffs']): HTMLElement {
  return figures([tier1, tier2, tier3].map((lowest, index) => [t.tierFrom(index + 1), compact(lowest)]));
}

/** The CDF and PDF of engagement, over the very rows from which gold took its percentiles. */
export function distributionPanels(ranking: Ranking): Child {
  const all = [...ranking.artists, ...(ranking.other ? [ranking.other] : [])];
  const rows = all.filter((row) => row.total_engagement > 0).sort((a, b) => a.total_engagement - b.total_engagement);
  if (rows.length === 0) return null;

  const cutoffs = (['tier1', 'tier2', 'tier3'] as const).map((key, index) => ({
    tier: index + 1,
    percentile: ranking.cutoffs[key],
    engagement: ranking.engagement_cutoffs[key],
  }));
  const binOf = (row: GoldRow): number => Math.floor(Math.log10(row.total_engagement) * binsPerDecade);
  const edge = (bin: number): number => 10 ** (bin / binsPerDecade);
  const [minPower, maxPower] = [rows[0]!, rows.at(-1)!].map((row) => Math.floor(Math.log10(row.total_engagement)));
  const domain = [10 ** minPower!, 10 ** (maxPower! + 1)];
  const axis = { type: 'log', domain, label: t.logAxis, ticks: 5, tickFormat: compact } as const;
  const colour = ({ tier }: { tier: number }): string => tierColour(tier);
  const dashed = { stroke: 'var(--muted)', strokeDasharray: '3 3' };
  const point = { x: 'total_engagement', y: 'percentile' };

  const cdf = chart(t.cdf, () => ({
    height: 280,
    x: axis,
    y: { domain: [0, 1], label: labels.percentile, tickFormat: percent, ticks: 5 },
    marks: [
      Plot.ruleY(cutoffs, { y: 'percentile', ...dashed }),
      Plot.text(cutoffs, {
        y: 'percentile',
        text: (cutoff) => `T${cutoff.tier}: ${percent(cutoff.percentile)}`,
        frameAnchor: 'left',
        dx: 6,
        dy: -8,
      }),
      Plot.line(rows, { ...point, curve: 'step-after', stroke: 'var(--line-strong)' }),
      Plot.dot(rows, { ...point, fill: colour, r: 3 }),
      tip(rows, {
        ...point,
        title: (row) => `${nameOf(row.artist)}\n${compact(row.total_engagement)}, ${tierName(row.tier)}`,
      }),
    ],
  }));

  const bars = [...new Set(rows.map(binOf))].flatMap((bin) =>
    tiers.map((tier) => ({
      tier,
      from: edge(bin),
      to: edge(bin + 1),
      share: rows.filter((row) => binOf(row) === bin && row.tier === tier).length / all.length,
    })),
  );
  const reached = cutoffs.filter(({ engagement }) => engagement);
  const pdf = chart(t.pdf, () => ({
    height: 280,
    x: axis,
    y: { label: t.shareAxis, tickFormat: percent, ticks: 5, grid: true, insetTop: 12 },
    marks: [
      Plot.rectY(bars, { x1: 'from', x2: 'to', y: 'share', fill: colour, insetRight: 1 }),
      Plot.ruleX(reached, { x: 'engagement', ...dashed, stroke: 'var(--ink)' }),
      Plot.text(reached, {
        x: 'engagement',
        text: ({ tier }) => `T${tier}`,
        frameAnchor: 'top',
        textAnchor: 'start',
        dx: 3,
      }),
    ],
  }));

  const zeros = all.length - rows.length;
  const notes = [ranking.other && t.otherCounts, zeros > 0 && t.zeros(zeros)];
  return [
    panel(
      {
        id: 'cdf',
        title: t.cdf,
        note: t.cdfNote,
        size: 'half',
      },
      cdf,
      cutoffFigures(ranking.engagement_cutoffs),
    ),
    panel({ id: 'pdf', title: t.pdf, note: t.pdfNote, size: 'half' }, pdf, tierLegend(), h('p.note', {}, notes)),
  ];
}
