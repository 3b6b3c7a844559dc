// The pipelines that have pages, for the browser's bundle.
import type { Menu } from '../web/browser/page.ts';
import { menu as bicycle } from './bicycle/pages/index.ts';
import { menu as kpop } from './kpop/pages/index.ts';
import { menu as metrics } from './metrics/pages/index.ts';
import { menu as parts } from './parts/pages/index.ts';
import { menu as review } from './review/pages/index.ts';

export const menus: readonly Menu[] = [kpop, review, parts, bicycle, metrics];
