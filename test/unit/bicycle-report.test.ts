import { expect, test } from 'vitest';
import { readMessages } from '../../src/input/messages.ts';
import { reportOn } from '../../src/pipelines/bicycle/print.ts';
import { snapshotSpec } from '../../src/pipelines/bicycle/spec.ts';
import { storeSnapshots } from '../../src/pipelines/bicycle/store.ts';
import { testContext } from '../support/context.ts';

test("the summary has a station's last known name and count when its last hour lacks them", async () => {
  const context = testContext();
  const messages = [
    { stt_id: 'A', stt_nm: 'Old name', tot_prk_cnt: 9, crt_dttm: '2025-03-01 08:58:00' },
    { stt_id: 'A', stt_nm: 'New name', tot_prk_cnt: 7, crt_dttm: '2025-03-01 09:03:00' },
    { stt_id: 'A', rent_cnt: 1, crt_dttm: '2025-03-01 10:00:00' },
  ].map((row, line) => ({ source: 'polls', line, value: Buffer.from(JSON.stringify(row)) }));
  const { span } = await storeSnapshots(context, await readMessages(context, messages, snapshotSpec(false)), {});

  const { stations } = await reportOn(context, span);
  expect(stations).toEqual([{ stt_id: 'A', stt_nm: 'New name', rent_cnt: 3, return_cnt: 0, lst_prk_cnt: 7 }]);
});
