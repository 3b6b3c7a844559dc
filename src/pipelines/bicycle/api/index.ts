import type { Dashboard } from '../../../web/dashboard.ts';
import { bicycle } from './bicycle.ts';

export const dashboard: Dashboard = { paths: ['/bicycle'], endpoints: { bicycle } };
