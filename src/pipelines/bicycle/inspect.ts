import { openTable } from '../../lake/snapshot.ts';
import type { Inspector } from '../../steps/inspector.ts';
import { readSnapshots } from './files.ts';
import { viewIncoming } from './incoming.ts';
import { notesOf } from './notes.ts';
import { planSnapshots } from './plan.ts';
import { snapshotSpec } from './spec.ts';
import { bicycleTable } from './tables.ts';

export const inspector: Inspector = {
  specs: [snapshotSpec(false)],
  async read(context, paths, options) {
    const { input, settings } = await readSnapshots(context, paths, options);
    const incoming = await viewIncoming(context.engine, input, settings.timeZone);
    const table = await openTable(context.store, bicycleTable);
    const plan = await planSnapshots(context.engine, table, incoming, settings);
    input.notes.push(...notesOf(plan, settings));
    return [input];
  },
  command: (paths) => ['bicycle', '--from', ...paths],
};
