import type { Dashboard } from '../../../web/dashboard.ts';
import { review } from './review.ts';

export const endpoints = { review };

export const dashboard: Dashboard = { paths: ['/review'], endpoints };
