export { describeGold, describeRanking, goldJson } from './gold.ts';
export { describeSilver } from './silver.ts';
