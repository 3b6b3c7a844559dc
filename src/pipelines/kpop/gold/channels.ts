import createSketch from 'hyperloglog-lite';
import type { Engine, Relation } from '../../../engine/engine.ts';
import type { Params } from '../../../engine/sql.ts';
import channelsSql from './channels.sql';

/** 2^14 buckets. silver/daily.sql makes the registers for this size. */
const bucketBits = 14;

/**
 * Merges the daily sketches into rows of `artist`, `since`, `until` and `channels`: the estimate that holds
 * from one day up to, and not including, another.
 */
export async function defineChannelCounts(engine: Engine, params: Params, forEveryDay: boolean): Promise<Relation> {
  const since = forEveryDay ? 'min(fetched_day)' : 'CAST($lastDay AS DATE)';
  const steps = await engine.query<{ artist: string; since: string; registers: number[] }>(channelsSql, {
    ...params,
    since,
  });

  const counts: unknown[][] = [];
  let sketch = createSketch(bucketBits);
  for (const [index, { artist, since, registers }] of steps.entries()) {
    for (const register of registers)
      sketch.add([(register >> 6) << (32 - bucketBits), 0, 0, 1 << ((register & 63) - 1)]);
    const next = steps[index + 1];
    const isLastOfArtist = next?.artist !== artist;
    counts.push([artist, since, isLastOfArtist ? '9999-12-31' : next.since, sketch.count()]);
    if (isLastOfArtist) sketch = createSketch(bucketBits);
  }
  return engine.load({ artist: 'string', since: 'date', until: 'date', channels: 'double' }, [counts]);
}
