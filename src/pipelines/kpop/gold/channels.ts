import createSketch from 'hyperloglog-lite';
import type { Engine } from '../../../engine/engine.ts';
import type { Params } from '../../../engine/sql.ts';
import channelsSql from './channels.sql';

/** 2^14 buckets. silver/daily.sql makes the registers for this size. */
const bucketBits = 14;

/**
 * Merges the daily sketches into a relation, whose name it returns (`artist`, `since`, `until`, `channels`): the estimate that holds
 * from one day up to, and not including, another.
 */
export async function defineChannelCounts(engine: Engine, params: Params, forEveryDay: boolean): Promise<string> {
  const since = forEveryDay ? 'min(fetched_day)' : 'CAST($lastDay AS DATE)';
  const steps = await engine.query<{ artist: string; since: string; registers: number[] }>(channelsSql, {
    ...params,
    since,
  });

  let sketch = createSketch(bucketBits);
  const counts = steps.map(({ artist, since, registers }, index) => {
    for (const register of registers)
      sketch.add([(register >> 6) << (32 - bucketBits), 0, 0, 1 << ((register & 63) - 1)]);
    const channels = sketch.count();
    const next = steps[index + 1];
    if (next?.artist !== artist) sketch = createSketch(bucketBits);
    return [artist, since, next?.artist === artist ? next.since : '9999-12-31', channels];
  });
  const name = 'channel_counts';
  await engine.load(name, { artist: 'string', since: 'date', until: 'date', channels: 'double' }, [counts]);
  return name;
}
