export { addGoldOptions } from './gold.ts';
export { addSilverOptions } from './silver.ts';
