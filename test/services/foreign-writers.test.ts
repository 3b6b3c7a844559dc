import { expect, test } from 'vitest';
import { ndjson, sandbox } from '../support/cli.ts';
import { pythonPeer, runPython } from './peers/python.ts';

test("delta-rs's restore and delete on bronze show in doctor, and silver is rebuilt", async () => {
  const python = await pythonPeer('readers');
  const lake = sandbox();
  const script = lake.write(
    'change.py',
    `import sys\nfrom deltalake import DeltaTable\ntable = DeltaTable(sys.argv[1])\n` +
      `table.restore(0) if sys.argv[2] == "restore" else table.delete("video_id = 'a'")\nprint("{}")\n`,
  );
  const land = (video_id: string, view_count: number) =>
    lake.write(`data/landing/${video_id}.json`, ndjson([{ video_id, text: 'BTS MV', ts: 1772355720000, view_count }]));
  const run = async () => {
    const { silver, gold } = await lake.json(['run']);
    return [silver.rebuilt, gold.ranking[0].total_engagement];
  };

  land('a', 1);
  await run();
  land('b', 20);
  expect(await run()).toEqual([null, 21]);
  await runPython(python, script, [lake.path('data/bronze'), 'restore']);
  land('c', 300);
  expect(await run()).toEqual(['bronze replaced', 301]);

  await runPython(python, script, [lake.path('data/bronze'), 'delete']);
  expect(await lake.run(['doctor', '--deep'])).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('another program'),
  });
  expect(await run()).toEqual(['bronze replaced', 300]);
});
