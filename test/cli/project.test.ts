import { execFileSync } from 'node:child_process';
import { existsSync, statSync } from 'node:fs';
import { expect, test } from 'vitest';
import { ndjson, sandbox } from '../support/cli.ts';
import { firstDay, releaseHistory } from '../support/releases.ts';

test('init writes three files, overwrites none, and starts a watch list', async () => {
  const project = sandbox();
  expect(await project.run(['init', '--artist', 'Nobody At All'])).toMatchObject({ code: 2 });
  expect(existsSync(project.path('pipeline.yaml'))).toBe(false);
  project.write('.gitignore', 'mine\n');
  const { stdout, stderr } = await project.run(['init', '--artist', '뉴진스', '(G)I-DLE']);
  expect([stdout, stderr]).toEqual([expect.stringContaining('pipeline run'), expect.stringContaining('not list .env')]);
  expect([project.read('.gitignore'), statSync(project.path('.env')).mode & 0o777]).toEqual(['mine\n', 0o600]);
  const written = project.read('pipeline.yaml');
  expect(written).toContain('artist:\n  - 뉴진스\n  - "(G)I-DLE"\n');
  const { created, cron } = await project.json(['init']);
  expect([created, project.read('pipeline.yaml')]).toEqual([[], written]);

  const { fetch } = await project.json(['run', '--dry-run', '--quota', '9']);
  expect([fetch.quota.limit, fetch.plan.length > 0]).toEqual([9, true]);

  // The cron line runs with no PATH, from any folder.
  project.write('pipeline.yaml', 'watch: false\ntrain: false\n');
  project.write('data/landing/a.json', ndjson([{ video_id: 'a', text: 'BTS MV', ts: firstDay, view_count: 7 }]));
  execFileSync('/bin/sh', ['-c', cron.replace(/^(\S+ ){5}/, '')], {
    cwd: '/',
    env: { HOME: project.dir, PATH: '/none' },
  });
  expect(project.read('data/gold/features.csv')).toContain('BTS,7,');
});

test('the file ranks below flags and variables, and a section above its top', async () => {
  const project = sandbox();
  project.write(
    'pipeline.yaml',
    'root: from-file\nartist: [BTS]\nview-weight: 2\ntop-pct: 0.5\ngold:\n  top-pct: 0.6\n',
  );
  const rootOf = async (args: string[], env = {}) => (await project.json([...args, 'status'], { env })).root;
  expect(await rootOf([])).toBe(project.path('from-file'));
  expect(await rootOf([], { PIPELINE_ROOT: 'from-env' })).toBe(project.path('from-env'));
  expect(await rootOf(['--root', 'from-flag'])).toBe(project.path('from-flag'));

  // An import asks nothing of YouTube, for which there is no key here.
  project.write('a.json', ndjson([{ video_id: 'a', text: 'BTS MV', ts: firstDay, view_count: 7 }]));
  expect((await project.json(['run', '--from', 'a.json'])).gold).toMatchObject({
    cutoffs: { tier1: 0.6 },
    ranking: [{ total_engagement: 14 }],
  });
});

test.each([
  ['quota: 5\n\nqouta: 6\n', 'line 3: there is no setting qouta'],
  ['review:\n  period: 7d\n', 'line 2: review has no setting period'],
  ['gold:\n  period: soon\n', 'line 2: period is "soon"'],
  ['artist: [BTS\nquota: 5\n', 'line 2'],
  ['metrics:\n  jdbc-url: postgres://me:hunter2@db/blog\n', 'line 2: jdbc-url holds a secret'],
])('%j is refused with its line', async (text, message) => {
  const project = sandbox();
  project.write('pipeline.yaml', text);
  const { code, stderr } = await project.run(['gold']);
  expect([code, stderr, stderr.includes('hunter2')]).toEqual([2, expect.stringContaining(message), false]);
});

test('a bare run trains once there is enough data, and again when the model is a week old', async () => {
  const project = sandbox();
  project.write('pipeline.yaml', 'watch: false\ntrain:\n  models: lr\n  mlflow: false\n');
  const runOn = (day: string) => project.json(['run'], { env: { PIPELINE_NOW: `2026-01-${day}T13:00:00Z` } });
  expect((await runOn('01')).train).toBeNull();
  project.write('data/landing/a.json', ndjson(releaseHistory(8, 14)));
  expect((await runOn('15')).train.tier.selected).toBe('LogisticRegression');
  expect(await runOn('21')).not.toHaveProperty('train');
  expect((await runOn('22')).train.mlflow).toBeNull();
});
