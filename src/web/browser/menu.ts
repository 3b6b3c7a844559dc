// The old way, until every page is a `Page`.
import { type Child, fill, h } from './dom.ts';
import type { Route } from './page.ts';
import { failure } from './widgets.ts';

export type { Menu } from './page.ts';

export function oldRoute({ path, title, draw }: { path: string; title: string; draw(): Promise<Child> }): Route {
  function panels(): Child {
    const holder = h('div.panels', { 'aria-busy': 'true' });
    void draw()
      .catch(failure)
      .then((content) => fill(holder, content).removeAttribute('aria-busy'));
    return holder;
  }
  return { path, endpoint: 'status', page: { title, lead: '', panels } };
}
