// A module of our own to import lazily: a dynamic import of a bundled CommonJS package has no named exports.
export { DuckDBInstance, StatementType } from '@duckdb/node-api';
