import type { Child } from './dom.ts';

export interface Page {
  path: string;
  title: string;
  draw(): Promise<Child>;
}

/** A pipeline's pages, in the order of the menu. */
export interface Menu {
  /** "Other pipelines" by default. */
  heading?: string;
  pages: Page[];
  /** Gets /api/status before any page is drawn. */
  onStatus?(status: object): void;
}
