import { filters } from '../../../web/browser/address.ts';
import { input } from '../../../web/browser/controls.ts';
import { type Child, h } from '../../../web/browser/dom.ts';
import { decimal, listed, percent } from '../../../web/browser/format.ts';
import { language } from '../../../web/browser/language.ts';
import type { Page } from '../../../web/browser/page.ts';
import { type Column, numberColumn, table } from '../../../web/browser/table.ts';
import { emptyPage, meter, meters, notice, panel } from '../../../web/browser/widgets.ts';
import type { SimulatorAnswer } from '../api/models.ts';
import { modelsMessages } from '../messages/models.ts';
import type { TierFeature } from '../tiers/features.ts';
import type { Simulation } from '../tiers/simulate.ts';
import { nameOf, tierColour } from './panels/artist-cells.ts';
import { cutoffFigures } from './panels/distribution.ts';

const { simulator: t, tier: tierName } = modelsMessages[language];
const labels: Record<TierFeature, string> = t.features;
const features = Object.keys(labels) as TierFeature[];
const derived: TierFeature[] = ['avg_engagement', 'momentum'];

const fieldFor = (name: TierFeature): Child =>
  input(labels[name], name, {
    type: 'number',
    step: 'any',
    min: name.startsWith('growth') ? -100 : 0,
    placeholder: t.automatic,
  });

export const simulatorView: Page<SimulatorAnswer> = {
  title: t.title,
  heading: t.heading,
  lead: t.lead,
  empty: ({ simulation }) => !simulation && emptyPage(t.empty, 'train', 'kpop'),
  controls: () => features.filter((name) => !derived.includes(name)).map(fieldFor),
  panels: ({ simulation, engagement_cutoffs }) =>
    simulation && [answerPanel(simulation, engagement_cutoffs), featuresPanel(simulation)],
};

function answerPanel(
  { model, predicted_tier, probabilities, unused }: Simulation,
  cutoffs: SimulatorAnswer['engagement_cutoffs'],
): HTMLElement {
  const ignored = unused.map((name) => `“${labels[name]}”`);
  return panel(
    { id: 'simulated', title: t.answer, note: t.by(model), size: 'half' },
    h('p.answer', { role: 'status' }, tierName(predicted_tier)),
    meters(probabilities.map((chance, at) => [tierName(at + 1), meter(chance, percent(chance), tierColour(at + 1))])),
    ignored.length > 0 && notice(t.unread(listed(ignored))),
    h('p.note', {}, t.cutoffs),
    cutoffFigures(cutoffs),
  );
}

function featuresPanel({ features: values, sources }: Simulation): HTMLElement {
  const sourceOf = (name: TierFeature): string => {
    if (sources[name] === 'set') return filters().has(name) ? t.sources.you : t.sources.median;
    return sources[name] === 'derived' ? t.sources.others : nameOf(sources[name]);
  };
  const rows = features.map((feature) => ({ feature, value: values[feature], source: sourceOf(feature) }));
  const columns: Column<(typeof rows)[number]>[] = [
    { key: 'feature', label: t.columns.feature, show: ({ feature }) => labels[feature] },
    numberColumn('value', t.columns.value, decimal),
    { key: 'source', label: t.columns.source },
  ];
  return panel({ id: 'features', title: t.given, size: 'half' }, table({ id: 'features', columns, rows }));
}
