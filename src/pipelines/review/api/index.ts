import type { Dashboard } from '../../../web/dashboard.ts';
import { review } from './review.ts';

export const dashboard: Dashboard = { paths: ['/review'], endpoints: { review } };
