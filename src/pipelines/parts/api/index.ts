import type { Dashboard } from '../../../web/dashboard.ts';
import { parts } from './parts.ts';

export const dashboard: Dashboard = { paths: ['/parts'], endpoints: { parts } };
