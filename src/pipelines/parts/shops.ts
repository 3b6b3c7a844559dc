import type { InputSpec } from '../../input/spec.ts';
import nameNumber from './sql/name-number.sql';
import rejectReason from './sql/reject-reason.sql';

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

/** In order of trust: a part's canonical name comes from the first shop that lists it. */
export const shops: readonly Shop[] = [
  { source: 'partsro', nameColumn: 'official_name', carsColumn: 'applicable' },
  { source: 'hyunki_store', nameColumn: 'official_name', carsColumn: 'applicable', numberInName: true },
  { source: 'hyunki_market', nameColumn: 'name', carsColumn: 'car_type', spaceAfterBracket: true },
];

/** An SQL expression for the part number that ends the name in `column`; null where there is none. */
export function numberInNameSql({ numberInName }: Shop, column: string): string {
  return numberInName ? nameNumber.replaceAll('{{name}}', column) : 'CAST(NULL AS STRING)';
}

export function inputSpecOf(shop: Shop): InputSpec {
  const { source, nameColumn, carsColumn } = shop;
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
    rejectWhen: rejectReason
      .replaceAll('{{name}}', nameColumn)
      .replaceAll('{{cars}}', carsColumn)
      .replaceAll('{{number_in_name}}', () => numberInNameSql(shop, nameColumn)),
  };
}
