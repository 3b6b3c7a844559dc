import type { Menu } from '../../../web/browser/menu.ts';
import { reviewPage } from './review.ts';

export const menu: Menu = { pages: [{ path: '/review', title: 'Reviews', draw: reviewPage }] };
