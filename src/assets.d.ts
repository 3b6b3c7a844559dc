// Assets are compiled into the bundle as text, so that the single executable needs no files beside it.

declare module '*.sql' {
  const text: string;
  export default text;
}

/** Any file, as it is on disk. */
declare module '*?raw' {
  const text: string;
  export default text;
}

/** A module bundled to one CommonJS script, for `new Worker(source, { eval: true })`. */
declare module '*?thread' {
  const source: string;
  export default source;
}

/** A module bundled and minified to one script for browsers. */
declare module '*?browser' {
  const source: string;
  export default source;
}
