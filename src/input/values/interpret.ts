import { dayOf } from '../../runtime/time.ts';
import { quoted } from '../notes.ts';
import type { DecimalMark, Field, InputOptions } from '../spec.ts';
import { appliesTo, type DateSettings, readAge, readDate, sixDigits } from './dates.ts';
import { readNumber, wholeNumber } from './numbers.ts';

/** What a text means: a value in its plain spelling, nothing (null), or a problem. */
export interface Meaning {
  value: string | null;
  problem?: string;
  /** The text could mean several things, and a flag would say which. */
  ambiguous?: boolean;
  /** What the field's `respell` says of the value. */
  warning?: string;
  /** The text is an age, such as `3 days ago`, and only its row can date it. */
  isAge?: boolean;
}

/** The decimal marks and date orders that fit every value so far: in a file (`decimal`), or a column (`decimal views`). */
export type Evidence = Map<string, string[]>;

export type ValueSettings = DateSettings & Pick<InputOptions, 'dateOrder' | 'decimal'>;

const missing = /^\s*(|null|none|nan|nat|n\/a|#n\/a|na|-|\\n)\s*$/i;
const spreadsheetError = /^#(name\?|value!|ref!|div\/0!|n\/a|num!|null!|error!|#{2,})$/i;
/** A float holds this many digits exactly. */
const exactDigits = 15;

/** Notes which conventions a value allows, for its column and for its whole file. */
export function observe(evidence: Evidence, field: Field, written: string): void {
  const text = field.respell?.(written) ?? written;
  if (typeof text !== 'string') return;
  const note = (kind: string, allowed: string[]): void => {
    if (allowed.length === 0) return;
    for (const topic of [kind, `${kind} ${field.name}`]) {
      evidence.set(topic, evidence.get(topic)?.filter((known) => allowed.includes(known)) ?? allowed);
    }
  };
  if (field.type === 'integer' || field.type === 'number') note('decimal', Object.keys(readNumber(text)));
  if ((field.type !== 'instant' && field.type !== 'date') || (/^\d{4}/.test(text) && !sixDigits.test(text))) return;
  const { shape, readings } = readDate(text);
  const orders = readings.map(({ order }) => order);
  if (shape !== 'fixed') note(shape, orders);
}

export function interpret(field: Field, text: string, settings: ValueSettings, evidence?: Evidence): Meaning {
  if (field.relativeTo && readAge(text)) return { value: null, isAge: true };
  const respelled = field.respell?.(text) ?? text;
  let meaning: Meaning;
  if (typeof respelled === 'string') meaning = meaningOf(field, respelled, settings, evidence);
  else if ('problem' in respelled) meaning = { value: null, problem: respelled.problem };
  else meaning = { ...meaningOf(field, respelled.text, settings, evidence), warning: respelled.warning };
  if (meaning.problem === undefined) return meaning;
  return { ...meaning, problem: `${field.name} ${quoted(text)} ${meaning.problem}` };
}

function meaningOf(field: Field, text: string, settings: ValueSettings, evidence?: Evidence): Meaning {
  if (field.type === 'id') return idOf(text);
  if (missing.test(text)) return { value: null };
  const isTime = field.type === 'instant' || field.type === 'date';
  return isTime ? timeOf(field, text, settings, evidence) : numberOf(field, text, settings, evidence);
}

function idOf(written: string): Meaning {
  // ="007" and '-abc are how people keep a spreadsheet from changing an id.
  const text = written
    .normalize('NFC')
    .trim()
    .replace(/^="(.*)"$|^'(?=[-+=@])/, '$1');
  const floated = /^(\d+)\.0+$/.exec(text)?.[1];
  if (spreadsheetError.test(text) || /^\d(\.\d+)?e\+\d+$/i.test(text) || (floated ?? '').length > exactDigits) {
    return { value: null, problem: 'is an id that a spreadsheet has damaged; export the column as text' };
  }
  return { value: floated ?? (text || null) };
}

function numberOf(field: Field, text: string, { decimal }: ValueSettings, evidence?: Evidence): Meaning {
  const readings = readNumber(text);
  const { '.': withPoint, ',': withComma } = readings;
  const isWhole = field.type === 'integer';
  let reading = decimal ? readings[decimal] : (withPoint ?? withComma);

  // 12,300 and 1.234 fit both marks. As a count the first is plainly 12300, and as a measure the second is 1.234.
  if (!decimal && withPoint && withComma && withPoint !== withComma && !(isWhole && withComma.includes('.'))) {
    const marks = conventionsOf(evidence, 'decimal', field) as DecimalMark[] | undefined;
    const mark = marks?.length === 1 ? marks[0] : undefined;
    if (mark) reading = readings[mark];
    else if (isWhole || marks?.length === 0) {
      const problem = `could be ${withPoint} or ${withComma}; name the decimal mark with --decimal . or --decimal ,`;
      return { value: null, problem, ambiguous: true };
    }
  }

  if (reading === undefined || !Number.isFinite(Number(reading))) return { value: null, problem: 'is not a number' };
  if (Number(reading) < (field.min ?? -Infinity)) return { value: null, problem: `is below ${field.min}` };
  if (!isWhole) return { value: reading };
  const whole = wholeNumber(reading);
  if (whole !== undefined) return { value: `${whole}` };
  return { value: null, problem: Math.abs(Number(reading)) < 2 ** 63 ? 'is not a whole number' : 'is too large' };
}

function timeOf(field: Field, text: string, settings: ValueSettings, evidence?: Evidence): Meaning {
  const { shape, readings } = readDate(text, settings);
  const orders = appliesTo(settings.dateOrder, shape) ? [settings.dateOrder] : conventionsOf(evidence, shape, field);
  const allowed = orders?.length ? readings.filter(({ order }) => orders.includes(order)) : readings;
  const [first] = allowed;
  if (!first)
    return { value: null, problem: `is not a date${readings.length > 0 ? ` in ${orders?.join()} order` : ''}` };
  if (allowed.every(({ day }) => day === first.day)) {
    return { value: field.type === 'date' ? dayOf(first.day) : `${first.instant}` };
  }
  const choices = allowed.map(({ order, day }) => `${dayOf(day)} (${order})`);
  return { value: null, problem: `could be ${choices.join(' or ')}; say which with --date-order`, ambiguous: true };
}

/** The conventions that fit the whole file or, if its columns contradict each other, those that fit this column. */
function conventionsOf(evidence: Evidence | undefined, kind: string, field: Field): string[] | undefined {
  const inFile = evidence?.get(kind);
  return inFile?.length ? inFile : evidence?.get(`${kind} ${field.name}`);
}
