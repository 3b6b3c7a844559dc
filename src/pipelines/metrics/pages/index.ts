import type { Menu } from '../../../web/browser/menu.ts';
import { metricsPage } from './metrics.ts';

export const menu: Menu = { pages: [{ path: '/metrics', title: 'Articles', draw: metricsPage }] };
