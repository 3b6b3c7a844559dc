import { type Language, languages } from '../../runtime/language.ts';
import { frameMessages } from '../messages.ts';
import { isInteractive } from './dom.ts';

/** The link's, the switch's, the server's `--lang`, and then the browser's. A file has the one that it is written in. */
function wishes(): (string | null | undefined)[] {
  const { lang, dataset } = document.documentElement;
  if (!isInteractive) return [lang];
  const fromBrowser = navigator.languages.map((tag) => tag.split('-')[0]);
  return [new URLSearchParams(location.search).get('lang'), localStorage.getItem('lang'), dataset.lang, ...fromBrowser];
}

/** It never changes while a page is open, so a module may choose its words as it loads. */
export const language = wishes().find((wish): wish is Language => languages.includes(wish as Language)) ?? 'en';

export const frameWords = frameMessages[language];
