import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { ndjson, type Sandbox, sandbox } from '../support/cli.ts';

const ts = Date.parse('2025-10-16T06:00:00Z');
const events = ndjson(
  ['aespa Whiplash', 'aespa Supernova', 'BTS Butter'].map((text, at) => ({
    ...{ post_id: `search${at}_v${at}`, text, lang: 'ko', ts, author_id: 'UCfan', video_id: `v${at}`, source: 'yt' },
  })),
);

function writeOldProject(box: Sandbox, folder: string) {
  box.write(`${folder}/data/landing/events_1760596653.json`, events);
  box.write(`${folder}/data/landing/_markers/aespa_2025-10-16.json`, '{"query": "aespa", "count": 3}');
  box.write(`${folder}/data/silver/social_metrics/part-0.csv`, 'artist,count\nAESPA,2\n');
}

const everything = (box: Sandbox) => readdirSync(box.dir, { recursive: true }).sort();

test('an old project is recognised and left alone, and the command of the manual imports it', async () => {
  const box = sandbox();
  writeOldProject(box, 'old-project');
  const documented = /^pipeline run .*--from .*$/m.exec(readFileSync('docs/from-spark.md', 'utf8'))![0];
  const before = everything(box);
  const env = { PROJECT_ROOT: 'old-project' };
  const ran = await Promise.all(['status', 'scaffold', 'doctor'].map((name) => box.run([name], { env })));
  expect(ran.map(({ code }) => code)).toEqual([0, 0, 1]);
  for (const { stdout } of ran) expect(stdout).toContain(`\n  ${documented}\n`);
  expect(everything(box)).toEqual(before);

  const { gold, fetch } = await box.json(documented.split(' ').slice(1), { env });
  expect(fetch).toMatchObject({ landed: 3, rejected: 0 });
  expect(gold.ranking).toMatchObject([
    { artist: 'AESPA', total_videos: 2 },
    { artist: 'BTS', total_videos: 1 },
  ]);
  expect(everything(box).filter((name) => !String(name).startsWith('new-lake'))).toEqual(before);
});

test("the original's checkout is recognised by its project/ folder", async () => {
  const box = sandbox();
  writeOldProject(box, 'project');
  expect((await box.json(['scaffold'])).original_project.import_command).toContain('--from project/data/landing');
  expect(readdirSync(box.dir)).toEqual(['project']);
});

test("the original's flags and variables work, from a UTF-16 .env too, and ours come first", async () => {
  const box = sandbox();
  box.write('work/data/landing/events_1.json', events);
  const settings = [
    ...['PROJECT_ROOT=work', 'YOUTUBE_API_KEY=old-key-4711', 'BRONZE_DIR=${PROJECT_ROOT}/data/bronze'],
    ...['LANDING_DIR=elsewhere', 'BRONZE_BLOOM_CAPACITY=1234', 'BRONZE_BLOOM_ERROR_RATE=0.2'],
  ];
  box.write('.env', Buffer.from(`\uFEFF${settings.join('\r\n')}\r\n`, 'utf16le'));
  const flags = ['--fallback-local', '--no-batch-mode', '--skip-if-exists', '--bloom-error-rate', '0.05'];
  const { code, stderr } = await box.run(['bronze', ...flags]);
  expect(code, stderr).toBe(0);
  expect(stderr.match(/--[\w-]+(?= has no effect)/g)).toEqual(flags.slice(0, 3));
  expect(stderr).toMatch(/warning: LANDING_DIR is ignored.*elsewhere/);
  expect(JSON.parse(box.read('work/artifacts/bronze_bloom.json'))).toMatchObject({ capacity: 1234, error_rate: 0.05 });
  expect(await box.run(['bronze'], { env: { BRONZE_BLOOM_LOOKBACK_DAYS: 'week' } })).toMatchObject({
    code: 2,
    stderr: 'error: BRONZE_BLOOM_LOOKBACK_DAYS is "week". Give a number of days.\n',
  });

  box.write('data/_lake.json', '{"format":2}');
  const { stdout } = await box.run(['doctor']);
  expect(stdout).toContain('YT_API_KEY is set');
  expect(stdout).toContain(`${box.dir} takes atomic writes`);
});

test('a command that only reads says that a mistyped root holds no lake, and creates nothing', async () => {
  const box = sandbox();
  box.write('pipeline-demo/data/_lake.json', '{"format":2}');
  const before = everything(box);
  const commands = [['status'], ['doctor'], ['query', 'FROM gold'], ['export', 'gold'], ['report']];
  const ran = await Promise.all(commands.map((args) => box.run([...args, '--root', 'pipline-demo'])));
  expect(ran.map(({ code }) => code)).toEqual([0, 0, 0, 1, 1]);
  for (const { stderr } of ran) expect(stderr).toMatch(/no lake at \S+pipline-demo\. .* --root pipeline-demo\./);
  expect(everything(box)).toEqual(before);
});
