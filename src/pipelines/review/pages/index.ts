import { type Menu, routesTo } from '../../../web/browser/page.ts';
import type { endpoints } from '../api/index.ts';
import { reviewPage } from './review.ts';

const route = routesTo<typeof endpoints>();

export const menu: Menu = { routes: [route('/review', 'review', reviewPage)] };
