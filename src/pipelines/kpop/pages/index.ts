import { language } from '../../../web/browser/language.ts';
import { type Menu, routesTo } from '../../../web/browser/page.ts';
import type { endpoints } from '../api/index.ts';
import { pageMessages } from '../messages/pages.ts';
import { artistPage } from './artist.ts';
import { bloomPage } from './bloom.ts';
import { chartPage, surgesPage } from './chart.ts';
import { comparePage } from './compare.ts';
import { modelsView } from './models.ts';
import { forecastView } from './overview.ts';
import { setNames } from './panels/artist-cells.ts';
import { rankingPage } from './ranking.ts';
import { releasesView } from './releases.ts';
import { simulatorView } from './simulator.ts';
import { trendsPage } from './trends.ts';
import { videoPage } from './video.ts';

const route = routesTo<typeof endpoints>();
const group = pageMessages[language].lab;

export const menu: Menu = {
  heading: 'K-POP',
  routes: [
    route('/', 'chart', chartPage),
    route('/surges', 'surges', surgesPage),
    route('/releases', 'releases', releasesView),
    route('/forecast', 'overview', forecastView),
    route('/artist', 'artist', artistPage),
    route('/compare', 'compare', comparePage),
    route('/video', 'video', videoPage),
    route('/ranking', 'ranking', rankingPage),
    route('/trends', 'ranking', trendsPage),
    { ...route('/models', 'models', modelsView), group },
    { ...route('/simulator', 'simulator', simulatorView), group },
    { ...route('/bloom', 'bloom', bloomPage), group },
  ],
  onStatus: (status: { act_names: Record<string, string> }) => setNames(status.act_names),
};
