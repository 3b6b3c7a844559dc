/** What became of some input rows: rows = added + duplicates + rejected. */
export interface Tally {
  rows: number;
  added: number;
  duplicates: number;
  rejected: number;
}

export const noRows: Tally = { rows: 0, added: 0, duplicates: 0, rejected: 0 };

export function tallyOf({ rowCount, rejectCount }: { rowCount: number; rejectCount: number }, added: number): Tally {
  return { rows: rowCount + rejectCount, added, duplicates: rowCount - added, rejected: rejectCount };
}

export function addUp(a: Tally, b: Tally): Tally {
  return {
    rows: a.rows + b.rows,
    added: a.added + b.added,
    duplicates: a.duplicates + b.duplicates,
    rejected: a.rejected + b.rejected,
  };
}
