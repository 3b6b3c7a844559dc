import { openTable } from '../../lake/snapshot.ts';
import type { Inspector } from '../../steps/inspector.ts';
import { readSnapshots } from './files.ts';
import { notesOf } from './notes.ts';
import { planSnapshots, viewIncoming } from './plan.ts';
import { snapshotSpec } from './spec.ts';
import { bicycleTable } from './tables.ts';

export const inspector: Inspector = {
  specs: [snapshotSpec(false)],
  async read(context, paths, options) {
    const { input, settings } = await readSnapshots(context, paths, options);
    const hours = await viewIncoming(context.engine, input, settings.timeZone);
    const table = await openTable(context.store, bicycleTable);
    input.notes.push(...notesOf(await planSnapshots(context.engine, table, { ...input, hours }, settings), settings));
    return [input];
  },
  command: (paths) => ['bicycle', '--from', ...paths],
};
