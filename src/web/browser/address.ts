// Every filter and sort order is in the URL, so that any view can be bookmarked or sent.
import type { Place } from '../static-page.ts';
import { isInteractive } from './dom.ts';

export type Filters = Record<string, string | string[] | null>;

/** Where a page is being drawn into a file, which has no `location`. */
export let place: Place | undefined;

export function setPlace(next: Place): void {
  place = next;
}

const here = (): URL => new URL(isInteractive ? location.href : `file://${place?.address ?? '/'}`);

export const filters = (): URLSearchParams => here().searchParams;

/** This page's address with some filters changed. A blank one is taken out. */
export function withFilters(changes: Filters): string {
  const { pathname, searchParams: query } = here();
  for (const [name, values] of Object.entries(changes)) {
    query.delete(name);
    for (const value of [values].flat()) if (value) query.append(name, value);
  }
  return query.size > 0 ? `${pathname}?${query}` : pathname;
}

/** What a link to one of our addresses points at. In a file it is undefined, unless that page is written too. */
export function hrefTo(address: string): string | undefined {
  return isInteractive ? address : place?.hrefTo(address);
}

/** For changes too small to deserve a step of the Back button. */
export function setFilters(changes: Filters): void {
  history.replaceState(history.state, '', withFilters(changes));
}

export function navigate(address: string): void {
  history.pushState(null, '', address);
  dispatchEvent(new PopStateEvent('popstate'));
}

/** What the reader has unfolded is kept with the history entry, so it outlasts a redraw, a reload and Back. */
export function isUnfolded(id: string): boolean {
  return isInteractive && (history.state as Record<string, boolean> | null)?.[id] === true;
}

export function setUnfolded(id: string, isOpen: boolean): void {
  history.replaceState({ ...(history.state as object | null), [id]: isOpen }, '');
}
