import type { Dashboard } from '../../../web/dashboard.ts';
import { artist, compare } from './artists.ts';
import { chart, surges } from './chart.ts';
import { models, simulator } from './models.ts';
import { overview } from './overview.ts';
import { ranking } from './ranking.ts';
import { releases } from './releases.ts';
import { status } from './status.ts';
import { bloom, video } from './video.ts';

export const endpoints = {
  chart,
  surges,
  releases,
  overview,
  artist,
  compare,
  video,
  ranking,
  models,
  simulator,
  bloom,
};

const paths = '/ /surges /releases /forecast /artist /compare /video /ranking /trends /models /simulator /bloom';

export const dashboard: Dashboard = { paths: paths.split(' '), endpoints, status };
