import { styles } from '../web/styles.ts';
import icon from './page/icon.svg?raw';
import shell from './page/index.html?raw';
import script from './page/main.ts?browser';

export interface Content {
  type: string;
  body: string;
}

/** Every path that is not the API. A request only ever picks an entry, so it cannot name a file. */
export function assetsFor(pagePaths: string[]): Map<string, Content> {
  return new Map<string, Content>([
    ...pagePaths.map((path) => [path, { type: 'text/html', body: shell }] as const),
    ['/app.js', { type: 'text/javascript', body: script }],
    ['/app.css', { type: 'text/css', body: styles }],
    ['/icon.svg', { type: 'image/svg+xml', body: icon }],
  ]);
}
