import { filters } from '../../../web/browser/address.ts';
import { input } from '../../../web/browser/controls.ts';
import { type Child, h } from '../../../web/browser/dom.ts';
import { decimal, listed, percent } from '../../../web/browser/format.ts';
import { type Column, numberColumn, table } from '../../../web/browser/table.ts';
import { view } from '../../../web/browser/view.ts';
import { emptyPage, heading, meter, meters, notice, panel } from '../../../web/browser/widgets.ts';
import type { SimulatorAnswer } from '../api/models.ts';
import type { TierFeature } from '../tiers/features.ts';
import type { Simulation } from '../tiers/simulate.ts';
import { tierColour } from './panels/artist-cells.ts';
import { cutoffFigures } from './panels/distribution.ts';

const labels: Record<TierFeature, string> = {
  total_engagement: 'Engagement',
  total_videos: 'Videos',
  unique_viewers_est: 'Channels',
  growth_rate_7d: '7-day growth, %',
  growth_rate_30d: '30-day growth, %',
  volatility: 'Volatility',
  avg_engagement: 'Engagement per video',
  momentum: 'Momentum',
};
const features = Object.keys(labels) as TierFeature[];
const derived: TierFeature[] = ['avg_engagement', 'momentum'];

export async function simulatorPage(): Promise<Child> {
  const fieldFor = (name: TierFeature): Child =>
    input(labels[name], name, {
      type: 'number',
      step: 'any',
      min: name.startsWith('growth') ? -100 : 0,
      placeholder: 'automatic',
    });
  return [
    heading('Tier simulator', 'Describe an artist. What you leave blank comes from the real artist most like yours.'),
    await view<SimulatorAnswer>('simulator', {
      empty: ({ simulation }) => !simulation && emptyPage('No tier model is saved yet', 'train', 'kpop'),
      controls: () => features.filter((name) => !derived.includes(name)).map(fieldFor),
      panels: ({ simulation, engagement_cutoffs }) =>
        simulation && [answerPanel(simulation, engagement_cutoffs), featuresPanel(simulation)],
    }),
  ];
}

function answerPanel(
  { model, predicted_tier, probabilities, unused }: Simulation,
  cutoffs: SimulatorAnswer['engagement_cutoffs'],
): HTMLElement {
  const note = `By ${model}, the saved model. It describes today’s tier; it does not forecast.`;
  const ignored = unused.map((name) => `“${labels[name]}”`);
  return panel(
    { id: 'simulated', title: 'Predicted tier', note, size: 'half' },
    h('p.answer', { role: 'status' }, `Tier ${predicted_tier}`),
    meters(probabilities.map((chance, at) => [`Tier ${at + 1}`, meter(chance, percent(chance), tierColour(at + 1))])),
    ignored.length > 0 && notice(`This model does not read ${listed(ignored)}.`),
    h('p.note', {}, 'For comparison, the engagement at which the tiers begin today:'),
    cutoffFigures(cutoffs),
  );
}

function featuresPanel({ features: values, sources }: Simulation): HTMLElement {
  const sourceOf = (name: TierFeature): string => {
    if (sources[name] === 'set') return filters().has(name) ? 'you' : 'the median artist';
    return sources[name] === 'derived' ? 'the other values' : sources[name];
  };
  const rows = features.map((feature) => ({ feature, value: values[feature], source: sourceOf(feature) }));
  const columns: Column<(typeof rows)[number]>[] = [
    { key: 'feature', label: 'Feature', show: ({ feature }) => labels[feature] },
    numberColumn('value', 'Value', decimal),
    { key: 'source', label: 'From' },
  ];
  return panel(
    { id: 'features', title: 'What the model was given', size: 'half' },
    table({ id: 'features', columns, rows }),
  );
}
