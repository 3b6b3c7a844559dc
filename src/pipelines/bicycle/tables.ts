import type { Table } from '../../lake/schema.ts';

export const bicycleTable: Table = {
  name: 'bicycle',
  path: 'data/bicycle/snapshots',
  columns: {
    stt_id: 'string',
    stt_nm: 'string',
    rent_cnt: 'integer',
    return_cnt: 'integer',
    lst_prk_cnt: 'integer',
    tot_prk_cnt: 'integer',
    tot_rack_cnt: 'integer',
    stt_lttd: 'double',
    stt_lgtd: 'double',
    crt_dttm: 'string',
    crt_ts: 'timestamp',
    basis: 'string',
    ymd: 'string',
    hh: 'string',
    import_id: 'string',
    import_source: 'string',
    imported_at: 'timestamp',
    disabled_cnt: 'integer',
    is_renting: 'boolean',
    is_returning: 'boolean',
  },
  partitionBy: ['ymd', 'hh'],
};

export const hourlyTable: Table = {
  name: 'bicycle_hourly',
  path: 'data/bicycle/hourly',
  columns: {
    stt_id: 'string',
    stt_nm: 'string',
    ymd: 'string',
    hh: 'string',
    rent_cnt: 'long',
    return_cnt: 'long',
    snapshots: 'long',
    empty_snapshots: 'long',
    avg_prk_cnt: 'double',
    lst_prk_cnt: 'integer',
    stt_lttd: 'double',
    stt_lgtd: 'double',
    is_renting: 'boolean',
  },
  partitionBy: ['ymd'],
};

export const bicycleTables = [bicycleTable, hourlyTable];
