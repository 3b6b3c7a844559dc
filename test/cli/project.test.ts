import { execFileSync } from 'node:child_process';
import { existsSync, statSync } from 'node:fs';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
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
  expect(written).toContain('artist:\n  - 뉴진스\n  - (G)I-DLE\n');
  expect(parse(written)).toEqual({ artist: ['뉴진스', '(G)I-DLE'], timezone: 'Asia/Seoul' });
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

test.each([
  ['UTC', '5 15'],
  ['Asia/Seoul', '5 0'],
  // 11:05 is 00:05 in Seoul in summer and 01:05 in winter. 10:05 would be before midnight for half the year.
  ['America/New_York', '5 11'],
])("on a machine in %s, the day is run at %s, just after Seoul's midnight", async (TZ, time) => {
  const { cron, cron_releases } = await sandbox().json(['init'], { env: { TZ } });
  expect([cron, cron_releases]).toEqual([
    expect.stringMatching(`^${time} \\* \\* \\* .* run --quiet`),
    expect.stringMatching(/^0 \* \* \* \* .* run --releases --quiet/),
  ]);
});

test('init --github writes a workflow that runs the day, publishes the site and keeps itself scheduled', async () => {
  const project = sandbox();
  await project.json(['init', '--github', '--lang', 'ko']);
  expect(parse(project.read('pipeline.yaml'))).toEqual({ timezone: 'Asia/Seoul', lang: 'ko' });
  const { on, permissions, jobs } = parse(project.read('.github/workflows/pipeline.yml'));
  expect([on.schedule, permissions]).toMatchObject([[{ cron: '7 15 * * *' }], { pages: 'write', actions: 'write' }]);
  expect(jobs.day.steps.map(({ run, uses }: any) => run ?? uses).join('\n')).toMatch(
    /cache\/restore.*pipeline run.*pipeline site --out site.*cache\/save.*deploy-pages.*pipeline.yml\/enable/s,
  );
});

test("the file's json and verbose apply to a failure too, even of the file itself", async () => {
  const project = sandbox();
  project.write('pipeline.yaml', 'qouta: 5\njson: true\nverbose: true\n');
  const { stdout, stderr } = await project.run(['gold']);
  expect([JSON.parse(stdout).exit_code, stderr]).toEqual([2, expect.stringMatching(/\n +at /)]);
});
