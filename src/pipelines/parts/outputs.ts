// Which files and tables each step's rows go to.
import type { Relation } from '../../engine/engine.ts';
import type { Table } from '../../lake/schema.ts';
import { cleanDataset, type Export, normalizedDataset } from './day-files.ts';
import type { Mart } from './mart.ts';
import type { CleanRows } from './steps.ts';
import { canonicalNameColumns, cleanColumns, normalizedTable, summaryColumns, summaryTable } from './tables.ts';

/** Everything that a run's steps made, still only in the engine. */
export interface Outputs {
  exports: Export[];
  tables: { table: Table; relation: Relation }[];
  /** Datasets of shops that have no listings for the day any more. */
  emptied: string[];
}

/** A step that did not run is undefined, and its files and table stay as they are. */
export function outputsOf(clean?: CleanRows, normalized?: Relation, mart?: Mart): Outputs {
  const outputs: Outputs = { exports: [], tables: [], emptied: clean?.missing.map(cleanDataset) ?? [] };
  for (const { shop, relation } of clean?.present ?? []) {
    outputs.exports.push({ dataset: cleanDataset(shop), format: 'parquet', relation, columns: cleanColumns });
  }
  if (normalized) {
    const { columns } = normalizedTable;
    outputs.exports.push({ dataset: normalizedDataset, format: 'parquet', relation: normalized, columns });
    outputs.tables.push({ table: normalizedTable, relation: normalized });
  }
  if (mart) {
    outputs.exports.push(
      {
        dataset: 'mart/name_price_summary',
        format: 'csv',
        relation: mart.summary.relation,
        columns: summaryColumns,
        orderBy: 'part_official_name, car_type',
      },
      {
        dataset: 'mart/part_no_canonical_name',
        format: 'csv',
        relation: mart.canonicalNames.relation,
        columns: canonicalNameColumns,
        orderBy: 'part_no, car_type',
      },
    );
    outputs.tables.push({ table: summaryTable, relation: mart.summary.relation });
  }
  return outputs;
}
