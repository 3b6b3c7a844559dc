// Every filter and sort order is in the URL, so that any view can be bookmarked or sent.
import { isInteractive } from './dom.ts';

export type Filters = Record<string, string | string[] | null>;

export function filters(): URLSearchParams {
  return new URLSearchParams(isInteractive ? location.search : '');
}

/** This page's address with some filters changed. A blank one is taken out. */
export function withFilters(changes: Filters): string {
  const query = filters();
  for (const [name, values] of Object.entries(changes)) {
    query.delete(name);
    for (const value of [values].flat()) if (value) query.append(name, value);
  }
  return query.size > 0 ? `${location.pathname}?${query}` : location.pathname;
}

/** For changes too small to deserve a step of the Back button. */
export function setFilters(changes: Filters): void {
  history.replaceState(null, '', withFilters(changes));
}

export function navigate(address: string): void {
  history.pushState(null, '', address);
  dispatchEvent(new PopStateEvent('popstate'));
}
