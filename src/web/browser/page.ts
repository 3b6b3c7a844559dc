import type { Child } from './dom.ts';

/** A function of one endpoint's answer, so that it draws the same in the dashboard and in a file. */
export interface Page<Answer> {
  /** In the menu, and above the page unless it has a `heading`. */
  title: string;
  heading?: string;
  lead: string;
  /** Shown in place of everything else, when the lake has nothing for this page. */
  empty?(answer: Answer): Child;
  /** Form fields, each named after its filter. */
  controls?(answer: Answer): Child;
  /** Filters that no longer make sense once a field has changed. */
  resets?: string[];
  panels(answer: Answer): Child;
  /** For the tab and for link previews, in place of `title` and `lead`. */
  preview?(answer: Answer): { title: string; description: string } | undefined;
}

export interface Route {
  path: string;
  endpoint: string;
  page: Page<unknown>;
  /** Routes with the same group share one entry of the menu, under this name. */
  group?: string;
}

/** A pipeline's pages, in the order of the menu. */
export interface Menu {
  /** "Other pipelines" by default. */
  heading?: string;
  routes: Route[];
  /** Gets /api/status before any page is drawn. */
  onStatus?(status: object): void;
}

type Endpoints = Record<string, (...args: never[]) => Promise<object>>;

/** A method's parameter is checked both ways, which would let a page ask for more than its endpoint gives. */
type PageFor<Answer> = Page<Answer> & { panels: (answer: Answer) => Child };

/** `routesTo<typeof endpoints>()` gives a `route` that compiles only if the endpoint answers what the page takes. */
export function routesTo<Served extends Endpoints>(): <Name extends keyof Served & string>(
  path: string,
  endpoint: Name,
  page: PageFor<Awaited<ReturnType<Served[Name]>>>,
) => Route {
  return (path, endpoint, page) => ({ path, endpoint, page });
}
