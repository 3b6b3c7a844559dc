import type { Menu } from '../../../web/browser/menu.ts';
import { bicyclePage } from './bicycle.ts';

export const menu: Menu = { pages: [{ path: '/bicycle', title: 'Bicycles', draw: bicyclePage }] };
