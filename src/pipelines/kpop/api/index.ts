import type { Dashboard } from '../../../web/dashboard.ts';
import { artist, compare } from './artists.ts';
import { models, simulator } from './models.ts';
import { overview } from './overview.ts';
import { ranking } from './ranking.ts';
import { releases } from './releases.ts';
import { status } from './status.ts';
import { video } from './video.ts';

export const endpoints = { overview, ranking, releases, artist, compare, simulator, models, video };

export const dashboard: Dashboard = {
  paths: ['/', '/ranking', '/trends', '/releases', '/artist', '/compare', '/simulator', '/models', '/video'],
  endpoints,
  status,
};
