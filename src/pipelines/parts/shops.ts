import type { InputSpec } from '../../input/spec.ts';
import nameNumber from './sql/name-number.sql';
import rejectReason from './sql/reject-reason.sql';
import tidyName from './sql/tidy-name.sql';

export interface Shop {
  /** The folder's name, and the value of `source`. */
  source: string;
  nameColumn: 'official_name' | 'name';
  carsColumn: 'applicable' | 'car_type';
  /** The name ends with `(PARTNO)`, which beats the column. */
  numberInName?: boolean;
  /** A space after `)` separates cars. */
  spaceAfterBracket?: boolean;
}

/** In order of priority: a part's canonical name comes from the first shop that lists it. */
export const shops: readonly Shop[] = [
  { source: 'partsro', nameColumn: 'official_name', carsColumn: 'applicable' },
  { source: 'hyunki_store', nameColumn: 'official_name', carsColumn: 'applicable', numberInName: true },
  { source: 'hyunki_market', nameColumn: 'name', carsColumn: 'car_type', spaceAfterBracket: true },
];

const priorities = shops.map(({ source }, at) => `WHEN '${source}' THEN ${at + 1}`);
/** An SQL expression: the place of `source` in that order. */
export const shopPriority = `CASE source ${priorities.join(' ')} ELSE ${shops.length + 1} END`;

/** An input's `rejectWhen` takes no parameters, so the pieces that it shares with listings.sql are filled in here. */
function fillIn(sql: string, pieces: Record<string, string>): string {
  return sql.replace(/\{\{(\w+)\}\}/g, (_, name: string) => pieces[name]!);
}

export function tidyNameSql(name: string): string {
  return fillIn(tidyName, { name });
}

/** An SQL expression for the part number that ends a tidy name; null where there is none. */
export function numberInNameSql({ numberInName }: Shop, name: string): string {
  return numberInName ? fillIn(nameNumber, { name }) : 'CAST(NULL AS STRING)';
}

export function inputSpecOf(shop: Shop): InputSpec {
  const { source, nameColumn, carsColumn } = shop;
  const name = tidyNameSql(nameColumn);
  return {
    name: `raw_${source}`,
    // A retry that found nothing leaves a header alone.
    allowEmpty: true,
    fields: [
      { name: nameColumn, type: 'text', required: true, aliases: ['정식 부품명', '부품명'] },
      { name: 'part_no', type: 'id', needsColumn: true, aliases: ['part_number', '부품번호', '품번'] },
      { name: 'price', type: 'text', needsColumn: true, aliases: ['판매가', '가격'] },
      {
        name: carsColumn,
        type: 'text',
        needsColumn: true,
        aliases: ['applicable', 'car_type', '적용차(생산연도)', '적용차종', '차종'],
      },
    ],
    rejectWhen: fillIn(rejectReason, {
      name,
      raw_name: nameColumn,
      cars: carsColumn,
      number_in_name: numberInNameSql(shop, name),
    }),
  };
}
