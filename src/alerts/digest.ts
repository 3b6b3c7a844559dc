import type { Language } from '../runtime/language.ts';
import type { Alert, Titles } from './alert.ts';

/** How a service wants a message written. */
export interface Style {
  maxLength: number;
  /** Makes text show as it is. */
  escape(text: string): string;
  link(url: string): string;
}

export const plainStyle: Style = { maxLength: Infinity, escape: (text) => text, link: (url) => url };

const maxTitleLength = 100;
const maxTextLength = 400;

const leftOut = {
  en: (count: number, isAll: boolean) => (isAll ? `${count} not listed` : `and ${count} more`),
  ko: (count: number, isAll: boolean) => (isAll ? `${count}건 생략` : `외 ${count}건`),
};

interface Section {
  language: Language;
  heading: string;
  lines: string[];
  notes: string[];
  shown: number;
}

/** One message. When the lines do not all fit, the sections take turns, and each counts those that it leaves out. */
export function writeDigest(heading: string, alerts: readonly Alert[], titles: Titles, style: Style): string {
  const text = (raw: string, max = maxTextLength): string => style.escape(shorten(oneLine(raw), max));
  const linesOf = (alert: Alert): string[] => {
    if (alert.isLead) return alert.text.split('\n').map((line) => text(line));
    const title = alert.subject && titles.get(alert.subject);
    const parts = [text(alert.text), title && `“${text(title, maxTitleLength)}”`, alert.link && style.link(alert.link)];
    return [`• ${parts.filter(Boolean).join(' ')}`];
  };
  const placeOf = ({ job, isLead }: Alert): number => (job ? 0 : isLead ? 1 : 2);
  const ordered = alerts.toSorted((a, b) => placeOf(a) - placeOf(b));
  const sections = [...new Set(ordered.map(({ section }) => section))].map((name): Section => {
    const members = ordered.filter(({ section }) => section === name);
    const note = members.findLast((alert) => alert.note)?.note;
    const { language = 'en' } = members[0]!;
    return {
      language,
      heading: text(name),
      lines: members.flatMap(linesOf),
      notes: note ? [text(note)] : [],
      shown: 0,
    };
  });
  const message = (): string => [text(heading, maxTitleLength), ...sections.map(writeSection)].join('\n\n');

  if (style.maxLength === Infinity) for (const section of sections) section.shown = section.lines.length;
  const growing = new Set(sections);
  while (growing.size > 0) {
    for (const section of growing) {
      section.shown++;
      if (section.shown <= section.lines.length && message().length <= style.maxLength) continue;
      section.shown--;
      growing.delete(section);
    }
  }
  return message();
}

function writeSection({ language, heading, lines, notes, shown }: Section): string {
  const left = lines.length - shown;
  const rest = left === 0 ? [] : [`• ${leftOut[language](left, shown === 0)}`];
  return [heading, ...lines.slice(0, shown), ...rest, ...notes].join('\n');
}

/** Without control characters, and those that reverse the direction of what follows. */
function oneLine(text: string): string {
  return text.replace(/[\s\p{Cc}\u202a-\u202e\u2066-\u2069]+/gu, ' ').trim();
}

function shorten(text: string, max: number): string {
  const characters = [...text];
  return characters.length <= max ? text : `${characters.slice(0, max - 1).join('')}…`;
}
