import type { Columns, Table } from '../../lake/schema.ts';

export const partsFolder = 'data/parts';
export const rawFolder = `${partsFolder}/raw`;

export const cleanColumns: Columns = {
  part_no: 'string',
  name: 'string',
  price: 'integer',
  car_type: 'string',
  source: 'string',
  dt: 'date',
};

export const normalizedTable: Table = {
  name: 'parts_normalized',
  path: `${partsFolder}/tables/normalized`,
  columns: { ...cleanColumns, car_type_raw: 'string', match_method: 'string', match_score: 'double' },
  partitionBy: ['dt'],
};

export const summaryColumns: Columns = {
  part_official_name: 'string',
  extracted_at: 'date',
  min_price: 'integer',
  max_price: 'integer',
  car_type: 'string',
};

export const summaryTable: Table = {
  name: 'parts_summary',
  path: `${partsFolder}/tables/summary`,
  columns: { ...summaryColumns, dt: 'date' },
  partitionBy: ['dt'],
};

export const canonicalNameColumns: Columns = {
  part_no: 'string',
  car_type: 'string',
  canonical_name: 'string',
  dt: 'date',
};

export const partsTables = [normalizedTable, summaryTable];
