import type { Menu } from '../../../web/browser/menu.ts';
import { partsPage } from './parts.ts';

export const menu: Menu = { pages: [{ path: '/parts', title: 'Car parts', draw: partsPage }] };
