import { filters } from '../../../web/browser/address.ts';
import { topSelect } from '../../../web/browser/controls.ts';
import type { Child } from '../../../web/browser/dom.ts';
import { view } from '../../../web/browser/view.ts';
import { heading } from '../../../web/browser/widgets.ts';
import type { Ranking } from '../api/ranking.ts';
import { noRanking } from './panels/artist-cells.ts';
import { distributionPanels } from './panels/distribution.ts';
import { rankingPanel, tierProfilesPanel } from './panels/ranking.ts';

const top = (): number => Math.max(0, Math.floor(Number(filters().get('top')))) || 10;

export async function rankingPage(): Promise<Child> {
  return [
    heading('Ranking', 'Who leads today, and what it takes to reach each tier.'),
    await view<Ranking>('ranking', {
      empty: ({ artists }) => artists.length === 0 && noRanking(),
      controls: () => topSelect(top()),
      panels: (ranking) => [
        rankingPanel(ranking, top(), 'full'),
        !ranking.tier_notice && distributionPanels(ranking),
        tierProfilesPanel(ranking),
      ],
    }),
  ];
}
