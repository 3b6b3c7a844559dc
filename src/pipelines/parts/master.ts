import type { Engine } from '../../engine/engine.ts';
import type { Address } from '../postgres/address.ts';
import { beginAsOnlyWriter, createTable, tableExists, withSession } from '../postgres/session.ts';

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
 * Replaces the day in PostgreSQL with `price_summary`, in one transaction. `publish` runs once the rows are in and is
 * handed the commit, so that a database which refuses them leaves the lake's day alone too.
 */
export function loadMaster<Result>(
  engine: Engine,
  address: Address,
  dt: string,
  publish: (commit: () => Promise<unknown>) => Promise<Result>,
): Promise<Result> {
  return withSession(address, async (query) => {
    if (!(await tableExists(query, table))) await createTable(query, table, columns);
    await beginAsOnlyWriter(query, table);
    await query(`DELETE FROM ${table} WHERE extracted_at = $1`, [dt]);
    for await (const rows of engine.stream(
      'SELECT part_official_name, min_price, max_price, car_type FROM price_summary',
    )) {
      await query(insert, [dt, ...[0, 1, 2, 3].map((column) => rows.map((row) => row[column]))]);
    }
    return publish(() => query('COMMIT'));
  });
}
