// The kinds of fault. Each disturbs one run of a scenario's command; the harness then runs it again and compares.
import { gzipSync } from 'node:zlib';
import type { Random } from '../../src/runtime/random.ts';
import type { Verdict } from './proxy.ts';
import type { Scenario, Step } from './scenarios.ts';
import type { Ended, Hazards, Place, Trial } from './trial.ts';

/** What the undisturbed run did. */
export interface Course extends Pick<Ended, 'operations' | 'requests'> {
  scenario: Scenario;
  place: Place;
}

export interface Outcome {
  /** False when the run never came to the chosen point. Such a trial is not counted. */
  struck: boolean;
  runs: Ended[];
}

export interface Kind {
  name: string;
  /** Where it can strike: numbers of operations or requests, or variants. */
  points(course: Course): number[];
  /** How many of the points each seed draws, for each scenario and place. By default the seeds share out all of them. */
  draws?: number;
  inflict(trial: Trial, scenario: Scenario, at: number, random: Random): Promise<Outcome>;
  /** The command must get through it and exit 0. */
  isAbsorbed?: boolean;
  /** Until the input is whole, a run that succeeds need not be right, and may add rejects. */
  spoilsInput?: boolean;
}

const upTo = (count: number) => Array.from({ length: count }, (_, at) => at);
const isWrite = (request: string) => !/^(GET|HEAD)/.test(request);
const writes = ({ place, operations, requests }: Course) =>
  upTo(place === 's3' ? requests.filter(isWrite).length : operations.length);
const onS3 = (points: Kind['points']) => (course: Course) => (course.place === 's3' ? points(course) : []);
const allRequests = onS3(({ requests }) => upTo(requests.length));

const down: Verdict = { status: 503, code: 'SlowDown' };
const maintain = (...flags: string[]): Step => ({ args: ['maintain', ...flags] });

/** Counts the requests, or only the writes, and lets `judge` decide from number `at` on. */
function fromRequest(at: number, which: 'any' | 'write', judge: (since: number) => Verdict | Promise<Verdict>) {
  let [counted, since] = [0, 0];
  const network: Hazards['network'] = ({ method }) => {
    if (since > 0 || ((which === 'any' || isWrite(method)) && counted++ === at)) return judge(since++);
  };
  return { network, hasStruck: () => since > 0 };
}

function networkFault(which: 'any' | 'write', verdicts: Verdict[], later: Verdict, env = {}): Kind['inflict'] {
  return async (trial, scenario, at) => {
    const { network, hasStruck } = fromRequest(at, which, (since) => verdicts[since] ?? later);
    const runs = [await trial.start(scenario, { network, env }).ended];
    return { struck: hasStruck(), runs };
  };
}

async function diskFault(trial: Trial, scenario: Scenario, disk: Hazards['disk']): Promise<Outcome> {
  const ended = await trial.start(scenario, { disk, isFresh: disk?.action === 'kill' }).ended;
  return { struck: ended.operations.some((operation) => operation.startsWith('!')), runs: [ended] };
}

/** On disk the kill comes before the operation, or halfway through a write. On S3 it comes as the request lands. */
async function kill(trial: Trial, scenario: Scenario, at: number): Promise<Outcome> {
  if (trial.place === 'local') return diskFault(trial, scenario, { action: 'kill', at });
  const { network, hasStruck } = fromRequest(at, 'write', () => (child.kill('SIGKILL'), 'pass'));
  const { child, ended } = trial.start(scenario, { network, isFresh: true });
  const runs = [await ended];
  return { struck: hasStruck(), runs };
}

/** Holds the command just before one of its writes, or any request, while the rival runs from start to end. */
async function overtake(
  trial: Trial,
  scenario: Scenario,
  at: number,
  rival: Step,
  which: 'any' | 'write' = 'write',
): Promise<Outcome> {
  let other: Promise<Ended> | undefined;
  const runRival = () => (other ??= trial.start(rival).ended);
  const { network } = fromRequest(at, which, () => runRival().then(() => 'pass'));
  const held = trial.start(
    scenario,
    trial.place === 's3' ? { network, env: { PIPELINE_S3_TIMEOUT: '5m' } } : { disk: { action: 'pause', at } },
  );
  void held.struck.then(runRival).then(() => held.child.kill('SIGCONT'));
  const first = await held.ended;
  return { struck: other !== undefined, runs: other ? [first, await other] : [first] };
}

const spoilers: ((bytes: Buffer, end: number) => Buffer)[] = [
  (bytes, end) => bytes.subarray(0, end),
  (bytes, end) => bytes.subarray(0, bytes.lastIndexOf('\n', end) + 1),
  // As a downloader leaves a file whose space it has reserved.
  (bytes, end) => Buffer.from(bytes).fill(0, end),
  (bytes, end) => gzipSync(bytes).subarray(0, Math.floor((gzipSync(bytes).length * end) / bytes.length)),
];

async function spoilInput(trial: Trial, scenario: Scenario, at: number, random: Random): Promise<Outcome> {
  const inputs = Object.entries(scenario.files!);
  const [path, text] = inputs[Math.floor(random() * inputs.length)]!;
  const bytes = Buffer.from(text);
  await trial.write({ [path]: spoilers[at]!(bytes, Math.floor(random() * bytes.length)) });
  const runs = [await trial.start(scenario).ended];
  await trial.write({ [path]: text });
  return { struck: true, runs };
}

const [bits, about] = ['artifacts/bronze_bloom.bin', 'artifacts/bronze_bloom.json'];
const bloomDamage: [key: string, damage: (bytes: Buffer, random: Random) => Buffer | undefined][] = [
  [bits, (bytes) => bytes.fill(0)],
  [bits, (bytes) => bytes.fill(255)],
  [bits, (bytes, random) => Buffer.from(bytes.map((byte) => byte & (random() * 256)))],
  [bits, (bytes, random) => bytes.subarray(0, random() * bytes.length)],
  [bits, () => undefined],
  [about, (bytes, random) => bytes.subarray(0, random() * (bytes.length - 2))],
  [about, (bytes) => Buffer.from(String(bytes).replace(/"count": \d+/, '"count": 0'))],
  [about, () => Buffer.from('null')],
];

async function corruptBloom(trial: Trial, scenario: Scenario, at: number, random: Random): Promise<Outcome> {
  const [key, damage] = bloomDamage[at]!;
  const bytes = damage(await trial.lake.read(key), random);
  await (bytes ? trial.lake.write({ [key]: { bytes } }) : trial.lake.remove(key));
  return { struck: true, runs: [await trial.start(scenario).ended] };
}

export const kinds: Kind[] = [
  { name: 'kill', points: writes, inflict: kill },
  {
    name: 'two-copies',
    points: () => [0],
    isAbsorbed: true,
    inflict: async (trial, scenario) => ({
      struck: true,
      runs: await Promise.all([trial.start(scenario).ended, trial.start(scenario).ended]),
    }),
  },
  {
    name: 'overtaken-by-copy',
    points: writes,
    draws: 1,
    isAbsorbed: true,
    inflict: (trial, scenario, at) => overtake(trial, scenario, at, scenario),
  },
  {
    // The copy may remove or compress a landing file that this one has listed.
    name: 'overtaken-while-reading',
    points: onS3(({ requests }) => upTo(requests.length).filter((at) => /^GET \S*data\/landing\//.test(requests[at]!))),
    draws: 1,
    isAbsorbed: true,
    inflict: (trial, scenario, at) => overtake(trial, scenario, at, scenario, 'any'),
  },
  {
    name: 'beside-maintain',
    points: writes,
    draws: 1,
    isAbsorbed: true,
    inflict: (trial, scenario, at) => overtake(trial, scenario, at, scenario.neighbour ?? maintain()),
  },
  {
    // With no grace, a reader may lose its files and fail.
    name: 'beside-hasty-maintain',
    points: (course) => (course.scenario.neighbour ? [] : writes(course)),
    draws: 1,
    inflict: (trial, scenario, at) => overtake(trial, scenario, at, maintain('--grace', '0s')),
  },
  {
    name: 'full-disk',
    points: ({ operations }) => upTo(operations.length).filter((at) => !/^(rm|rename)/.test(operations[at]!)),
    draws: 1,
    inflict: (trial, scenario, at) => diskFault(trial, scenario, { action: 'fill', at }),
  },
  {
    name: 'file-size-limit',
    points: () => [0, 1, 2, 4],
    draws: 1,
    async inflict(trial, scenario, fileLimit) {
      const ended = await trial.start(scenario, { fileLimit }).ended;
      return { struck: ended.code !== 0, runs: [ended] };
    },
  },
  {
    name: '5xx-replies',
    points: allRequests,
    draws: 1,
    isAbsorbed: true,
    inflict: networkFault('any', [down, 'error-reply', { status: 502, code: 'BadGateway' }], 'pass'),
  },
  {
    name: 'dropped-connections',
    points: allRequests,
    draws: 1,
    isAbsorbed: true,
    inflict: networkFault('any', ['cut-reply', 'drop-request', 'drop-reply'], 'pass'),
  },
  {
    name: 'put-times-out',
    points: onS3(writes),
    draws: 1,
    isAbsorbed: true,
    inflict: networkFault('write', ['hold-reply'], 'pass', { PIPELINE_S3_TIMEOUT: '1s', AWS_MAX_ATTEMPTS: '20' }),
  },
  {
    // The write lands, and the command can never find that out.
    name: 'outage',
    points: onS3(writes),
    draws: 1,
    inflict: networkFault('write', ['drop-reply'], down, { AWS_MAX_ATTEMPTS: '2' }),
  },
  {
    name: 'half-written-input',
    points: ({ scenario }) => (scenario.readsInput ? upTo(spoilers.length) : []),
    spoilsInput: true,
    inflict: spoilInput,
  },
  {
    name: 'corrupt-bloom',
    points: ({ scenario }) => (scenario.usesBloom ? upTo(bloomDamage.length) : []),
    isAbsorbed: true,
    inflict: corruptBloom,
  },
];
