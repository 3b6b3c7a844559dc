import { describe, withoutVariant } from './description.ts';
import { allCars, meansAllCars, type Matcher } from './matcher.ts';
import { findOtherMaker } from './other-makers.ts';
import { lettersOf, wordsOf } from './spelling.ts';

/** A stretch of a cell, and the separator that came before it. */
interface Piece {
  separator: string;
  text: string;
}

/**
 * `car`: a car of its own. `detail`: years or an engine, of the car beside it. `variant`: 하이브리드 and the like.
 * `code`: such as `MTG_FR_LH`. It is dropped beside a car. Alone it is kept, so that the cell is not read as `all`.
 */
type Kind = 'car' | 'all' | 'detail' | 'variant' | 'noise' | 'code';

const label = /\[\s*(?:차종\s*및\s*연식|적용\s*차종|차종)\s*\]\s*:?|^\s*(?:차종\s*및\s*연식|적용\s*차종)\s*:/g;
/** Stands for the `)` of a masked pair of brackets. */
const closed = '\x01';
const separators = /[,/;|、·\n]|(?<= )[및&+](?= )/;
const separatorsOrBracketSpace = new RegExp(`${separators.source}|(?<=[)${closed}]) `);
/** Separators that are part of a word: `16,19년식`, `2015/09`, `A/T`. */
const joined =
  /(?<![a-z\d])(?:\d\d|\d{4})(?: ?[,/] ?(?:\d\d|\d{4})){1,20} ?년|(?<!\d)(?:19|20)\d\d\/[01]?\d(?!\d)|\b[amn]\/[ta]\b/gi;
const partWords = new RegExp(
  `(?<![a-z])(?:${
    "ass'?y|assembly|bracket|brkt|bolt|nut|screw|washer|gasket|seal|hose|duct|cover|reinf|checker|clip|grommet|latch|" +
    'guard|pipe|tube|panel|sensor|valve|switch|spring|bearing|bush|plug(?![ -]?in)|ring|pin|cap|kit|filter|lamp|' +
    'moulding|wiring|pad|plate|retainer'
  })s?(?![a-z])|(?<![가-힣])(?:볼트|너트|스크류|와셔|가스켓|개스킷|브라켓|호스|커버|클립|어셈블리|앗세이)(?![가-힣])`,
  'i',
);
/** A drawing's name for a part, such as `MTG_FR_LH`. */
const partCode = /^[^가-힣]*_[^가-힣]*$/;
const fillerWords =
  /^(?:등|외|기타|공용|호환|적용|전용|포함|현재|이후|이전|년식|연식|좌|우|lpi|n|a|jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec|\d+)$/;

const innermostBrackets = /[([][^()[\]]*[)\]]/g;
const maxBracketDepth = 4;
const maxCodeLength = 3;

/**
 * The cell with # over the separators that must not split it, at the same length: in `K5(TF, JF), K7` only the second
 * comma is left. A bracket that never closes masks nothing.
 */
function masked(cell: string): string {
  let mask = cell;
  for (let depth = 0; depth < maxBracketDepth && /[([]/.test(mask); depth++) {
    mask = mask.replace(innermostBrackets, (inside) =>
      (inside.endsWith(')') ? closed : '#').padStart(inside.length, '#'),
    );
  }
  return mask.replace(joined, (word) => '#'.repeat(word.length));
}

function piecesOf(cell: string, spaceAfterBracket: boolean): Piece[] {
  let start = 0;
  // Every separator is one character long.
  return masked(cell)
    .split(spaceAfterBracket ? separatorsOrBracketSpace : separators)
    .map(({ length }) => {
      const piece = { separator: cell.charAt(start - 1), text: cell.slice(start, start + length) };
      start += length + 1;
      return piece;
    });
}

/** A part has no maker, powertrain or model year: 볼트 is a bolt, but 볼트 EV and 쉐보레 볼트 are cars. */
function namesPart(text: string): boolean {
  if (!partWords.test(text)) return false;
  const { name, variant, years } = describe(text);
  const isBolt = /볼트|bolt/i.test(text);
  const hasModelYear = years !== undefined && /년|\d{4}/.test(text);
  if (isBolt && (variant !== undefined || hasModelYear || /euv|volt|세대|[올더] ?뉴/i.test(text))) return false;
  return findOtherMaker(lettersOf(name)) === undefined;
}

function kindOf(text: string, matcher: Matcher): Kind {
  if (wordsOf(text).length === 0 || /^(?:n\/a|현대|기아)$/i.test(text)) return 'noise';
  if (meansAllCars(text)) return 'all';
  if (namesPart(text) && !matcher.namesModel(text)) return 'noise';
  if (partCode.test(text) && !matcher.namesModel(text)) return 'code';
  const { name, variant } = describe(text);
  if (!wordsOf(name).every((word) => fillerWords.test(word))) return 'car';
  return variant ? 'variant' : 'detail';
}

/** Plain punctuation and single spaces. Line ends stay, as separators. */
function tidy(cell: string): string {
  const plain = cell.replace(label, ',');
  if (!/[^\x20-\x7e가-힣]|[&<]| {2}/.test(plain)) return plain;
  return cell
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
  const known = new Map<string, { text: string; kind: Kind }>();
  function classify(written: string): { text: string; kind: Kind } {
    const cached = known.get(written);
    if (cached) return cached;
    const text = written.replaceAll('\n', ' ').replace(/^[ .:*-]+|[ :*]+$/g, '');
    const piece = { text, kind: kindOf(text, matcher) };
    known.set(written, piece);
    return piece;
  }

  return (cell) => {
    const cars: string[] = [];
    let leading = '';
    let code: string | undefined;
    for (const { separator, text: written } of piecesOf(tidy(cell), spaceAfterBracket)) {
      const { text, kind } = classify(written);
      const previous = cars.at(-1);
      if (kind === 'code') code ??= text;
      if (kind === 'noise' || kind === 'code') continue;
      if (kind === 'all' || kind === 'car') {
        const model = previous !== undefined && text.length <= maxCodeLength && matcher.modelBefore(text, previous);
        cars.push(kind === 'all' ? allCars : leading + (model ? `${model} ${text}` : text));
        leading = '';
      } else if (previous === undefined || previous === allCars) {
        leading += `${text} `;
      } else if (kind === 'variant' && separator !== ' ') {
        // `코나 OS/하이브리드` is two cars, and `코나(OS) 하이브리드` is one.
        cars.push(`${withoutVariant(previous).trim()} ${text}`);
      } else {
        cars[cars.length - 1] = previous + separator.replace('\n', ' ') + text;
      }
    }
    return cars.length > 0 ? [...new Set(cars)] : [leading.trim() || (code ?? allCars)];
  };
}
