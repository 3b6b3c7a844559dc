import type { Dashboard } from '../../../web/dashboard.ts';
import { metrics } from './metrics.ts';

export const dashboard: Dashboard = { paths: ['/metrics'], endpoints: { metrics } };
