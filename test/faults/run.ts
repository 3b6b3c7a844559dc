// npm run test:faults [-- --seed 1,2,3 --limit 500 --scenario run --only 's3/kill' --exhaustive --fresh]
import { parseArgs } from 'node:util';
import { type Result, runFaults } from './harness.ts';
import { kinds } from './kinds.ts';
import { scenarios } from './scenarios.ts';

const { values } = parseArgs({
  options: {
    seed: { type: 'string', default: '1' },
    scenario: { type: 'string', multiple: true },
    only: { type: 'string', default: '' },
    exhaustive: { type: 'boolean' },
    limit: { type: 'string', default: 'Infinity' },
    fresh: { type: 'boolean' },
  },
});
const known = scenarios.map(({ name }) => name);
const unknown = values.scenario?.find((name) => !known.includes(name));
if (unknown) throw new Error(`There is no scenario ${unknown}. The scenarios are: ${known.join(', ')}.`);

let done = 0;
const results = await runFaults({
  seeds: values.seed.split(',').map(Number),
  fresh: values.fresh,
  scenarios: scenarios.filter(({ name }) => values.scenario?.includes(name) ?? true),
  exhaustive: values.exhaustive,
  choose: (faults) => faults.filter(({ name }) => new RegExp(values.only).test(name)).slice(0, Number(values.limit)),
  onResult({ name, seed, problems }, total) {
    for (const problem of problems) console.log(`FAILED ${name} (seed ${seed}): ${problem}`);
    if (done++ % 50 === 0) console.error(`${done} of ${total}, after ${Math.round(performance.now() / 1000)} s`);
  },
});

const struck = results.filter((result) => result.struck);
const failed = results.filter(({ problems }) => problems.length > 0);
const row = (label: string, some: Result[]) => {
  const local = some.filter(({ course }) => course.place === 'local').length;
  return `| ${label} | ${local} | ${some.length - local} | ${some.filter((result) => failed.includes(result)).length} |`;
};
console.log('\n| Fault | Local | S3 | Failed |\n| --- | ---: | ---: | ---: |');
for (const kind of kinds)
  console.log(
    row(
      kind.name,
      struck.filter((result) => result.kind === kind),
    ),
  );
console.log(row('all', struck));
console.log(
  `\nSeed ${values.seed}: ${struck.length} faults, ${failed.length} failed. ${results.length - struck.length} more missed their point and are not counted.`,
);
if (failed.length > 0 || struck.length === 0) process.exitCode = 1;
