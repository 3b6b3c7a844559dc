import type { Context } from '../../engine/context.ts';
import type { Relation } from '../../engine/engine.ts';
import type { Address } from '../../postgres/address.ts';
import { beginAsOnlyWriter, ensureTable, withSession } from '../../postgres/session.ts';

export interface MasterLoad {
  address: Address;
  /** The day's price ranges. */
  summary: Relation;
}

const table = 'parts_master';
const columns = `
  part_official_name varchar NOT NULL,
  extracted_at date NOT NULL,
  min_price integer,
  max_price integer,
  car_type varchar NOT NULL,
  PRIMARY KEY (part_official_name, car_type, extracted_at)`;

const insert = `
  INSERT INTO ${table} (extracted_at, part_official_name, min_price, max_price, car_type)
  SELECT $1::date, * FROM unnest($2::text[], $3::int[], $4::int[], $5::text[])`;

/**
 * Replaces the day in PostgreSQL with the rows of `summary`, in one transaction. `beforeCommit` runs once the database
 * has accepted them, so that one which refuses them leaves the lake alone, and one which commits is never ahead of it.
 */
export function loadMaster(
  { engine, log }: Context,
  dt: string,
  { address, summary }: MasterLoad,
  beforeCommit?: () => Promise<void>,
): Promise<void> {
  return withSession(log, address, async (session) => {
    const { query } = session;
    await ensureTable(session, table, () => columns);
    await beginAsOnlyWriter(session, table);
    await query(`DELETE FROM ${table} WHERE extracted_at = $1`, [dt]);
    for await (const rows of engine.stream(
      'SELECT part_official_name, min_price, max_price, car_type FROM {{summary}}',
      { summary },
    )) {
      await query(insert, [dt, ...[0, 1, 2, 3].map((column) => rows.map((row) => row[column]))]);
    }
    await query('SET CONSTRAINTS ALL IMMEDIATE');
    await beforeCommit?.();
    await query('COMMIT');
  });
}
