import { describe, withoutVariant } from './description.ts';
import { allCars, meansAllCars, type Matcher } from './matcher.ts';
import { wordsOf } from './spelling.ts';

/** A stretch of a cell, and the separator that came before it. */
interface Piece {
  separator: string;
  text: string;
}

/** `car`: a car of its own. `detail`: years or an engine, of the car beside it. `variant`: 하이브리드 and the like. */
type Kind = 'car' | 'all' | 'detail' | 'variant' | 'noise';

const label = /\[\s*(?:차종\s*및\s*연식|적용\s*차종|차종)\s*\]\s*:?|^\s*(?:차종\s*및\s*연식|적용\s*차종)\s*:/g;
const separators = /[,/;|、·\n]|(?<= )[및&+](?= )/g;
const separatorsOrBracketSpace = new RegExp(String.raw`${separators.source}|(?<=\)) `, 'g');
/** Separators that are part of a word: `16,19년식`, `2015/09`, `A/T`. */
const joined =
  /(?<![a-z\d])(?:\d\d|\d{4})(?: ?[,/] ?(?:\d\d|\d{4})){1,20} ?년|(?<!\d)(?:19|20)\d\d\/[01]?\d(?!\d)|\b[amn]\/[ta]\b/gi;
const partWords = new RegExp(
  `(?<![a-z])(?:${
    "ass'?y|assembly|bracket|brkt|bolt|nut|screw|washer|gasket|seal|hose|duct|cover|reinf|checker|clip|grommet|latch|" +
    'guard|pipe|tube|panel|sensor|valve|switch|spring|bearing|bush|plug(?![ -]?in)|ring|pin|cap|kit|filter|lamp|' +
    'moulding|wiring|pad|plate|retainer'
  })s?(?![a-z])|(?<![가-힣])(?:볼트|너트|스크류|와셔|가스켓|개스킷|브라켓|호스|커버|클립|어셈블리|앗세이)(?![가-힣])|_`,
  'i',
);
const fillerWords =
  /^(?:등|외|기타|공용|호환|적용|전용|포함|현재|이후|이전|년식|연식|좌|우|lpi|n|a|jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec|\d+)$/;

/** For each position, whether it is inside brackets. A bracket that never closes holds nothing. */
function bracketed(cell: string): Uint8Array {
  const inside = new Uint8Array(cell.length);
  const open: number[] = [];
  const closedAt = new Map<number, number>();
  for (const { index, 0: bracket } of cell.matchAll(/[()[\]]/g)) {
    if ('(['.includes(bracket)) open.push(index);
    else if (open.length > 0) closedAt.set(open.pop()!, index);
  }
  let reached = 0;
  for (const [start, end] of [...closedAt].sort(([a], [b]) => a - b)) {
    if (start >= reached) inside.fill(1, start, (reached = end));
  }
  return inside;
}

function piecesOf(cell: string, spaceAfterBracket: boolean): Piece[] {
  const kept = bracketed(cell);
  for (const { index, 0: word } of cell.matchAll(joined)) kept.fill(1, index, index + word.length);
  const pieces: Piece[] = [];
  let [start, separator] = [0, ''];
  for (const { index, 0: found } of cell.matchAll(spaceAfterBracket ? separatorsOrBracketSpace : separators)) {
    if (kept[index]) continue;
    pieces.push({ separator, text: cell.slice(start, index) });
    [start, separator] = [index + 1, found === '\n' ? ',' : found];
  }
  return [...pieces, { separator, text: cell.slice(start) }];
}

function kindOf(text: string, matcher: Matcher): Kind {
  if (wordsOf(text).length === 0 || /^(?:n\/a|현대|기아)$/i.test(text)) return 'noise';
  if (meansAllCars(text)) return 'all';
  if (partWords.test(text) && !matcher.namesModel(text)) return 'noise';
  const { name, variant } = describe(text);
  if (!wordsOf(name).every((word) => fillerWords.test(word))) return 'car';
  return variant ? 'variant' : 'detail';
}

function tidy(cell: string): string {
  return cell
    .normalize('NFC')
    .replace(/[！-～]/g, (wide) => String.fromCharCode(wide.charCodeAt(0) - 0xfee0))
    .replace(/&amp;/g, '&')
    .replace(/&nbsp;|[\u200b\ufeff]/g, ' ')
    .replace(/<br ?\/?>|\r/gi, '\n')
    .replace(/[^\S\n]+/g, ' ')
    .replace(label, ',');
}

/** Returns a function that lists the cars in a cell, each once and as written; `all` for a cell that names none. */
export function createCellSplitter(matcher: Matcher, spaceAfterBracket: boolean): (cell: string) => string[] {
  // A day has far fewer distinct pieces than cells.
  const kinds = new Map<string, Kind>();
  return (cell) => {
    const cars: string[] = [];
    let leading = '';
    for (const piece of piecesOf(tidy(cell), spaceAfterBracket)) {
      const text = piece.text.replace(/^[ .:*·-]+|[ :*·]+$/g, '');
      const kind = kinds.get(text) ?? kindOf(text, matcher);
      kinds.set(text, kind);
      const previous = cars.at(-1) === allCars ? undefined : cars.at(-1);
      if (kind === 'noise') continue;
      if (kind === 'all') cars.push(allCars);
      else if (kind === 'car') [cars[cars.length], leading] = [leading + text, ''];
      else if (previous === undefined) leading += `${text} `;
      // `코나 OS/하이브리드` is two cars, and `코나(OS) 하이브리드` is one.
      else if (kind === 'variant' && piece.separator !== ' ') cars.push(`${withoutVariant(previous).trim()} ${text}`);
      else cars[cars.length - 1] += piece.separator + text;
    }
    return cars.length > 0 ? [...new Set(cars)] : [leading.trim() || allCars];
  };
}
