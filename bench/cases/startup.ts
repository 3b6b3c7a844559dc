import { type BenchCase, measure, measurePipeline, median } from '../measure.ts';

export const run: BenchCase = async () => {
  const node: number[] = [];
  const help: number[] = [];
  for (let round = 0; round < 21; round++) {
    node.push((await measure(process.execPath, ['-e', '0'])).seconds);
    help.push((await measurePipeline(['--help'])).seconds);
  }
  const ratio = median(help) / median(node);
  const measured = `${Math.round(median(help) * 1000)} ms, ${ratio.toFixed(1)}× \`node -e 0\``;
  return [{ work: '`--help`', measured, target: 'under 3×', met: ratio < 3 }];
};
