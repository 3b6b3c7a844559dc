import type { Menu } from '../../../web/browser/menu.ts';
import { artistPage } from './artist.ts';
import { comparePage } from './compare.ts';
import { modelsPage } from './models.ts';
import { overviewPage } from './overview.ts';
import { setNames } from './panels/artist-cells.ts';
import { rankingPage } from './ranking.ts';
import { releasesPage } from './releases.ts';
import { simulatorPage } from './simulator.ts';
import { trendsPage } from './trends.ts';
import { videoPage } from './video.ts';

export const menu: Menu = {
  heading: 'K-POP',
  pages: [
    { path: '/', title: 'Overview', draw: overviewPage },
    { path: '/ranking', title: 'Ranking', draw: rankingPage },
    { path: '/trends', title: 'Trends', draw: trendsPage },
    { path: '/releases', title: 'Releases', draw: releasesPage },
    { path: '/artist', title: 'Artist', draw: artistPage },
    { path: '/compare', title: 'Compare', draw: comparePage },
    { path: '/simulator', title: 'Simulator', draw: simulatorPage },
    { path: '/models', title: 'Models', draw: modelsPage },
    { path: '/video', title: 'Video', draw: videoPage },
  ],
  onStatus: (status: { act_names: Record<string, string> }) => setNames(status.act_names),
};
