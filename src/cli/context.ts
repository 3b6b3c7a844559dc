import type { Context } from '../engine/context.ts';
import { createDuckDb } from '../engine/duckdb/engine.ts';
import type { Engine } from '../engine/engine.ts';
import { parseSparkUrl } from '../engine/spark/address.ts';
import type { SparkEffects } from '../engine/spark/engine.ts';
import { checkFormat } from '../lake/format.ts';
import { openStore } from '../lake/open-store.ts';
import { createLog } from '../runtime/log.ts';
import { deferEnd } from '../runtime/signals.ts';
import type { Settings } from './settings.ts';

const signals = ['SIGINT', 'SIGTERM'] as const;

/** Gives `work` its context, and cleans up after it, also when a signal ends the process. */
export async function withContext<Result>(
  settings: Settings,
  work: (context: Context) => Promise<Result>,
): Promise<Result> {
  const log = createLog(settings.logLevel);
  const effects = { env: process.env, log };
  const store = await openStore(settings.root, effects);
  await checkFormat(store);
  const local = createDuckDb(settings, log);
  const engine = await chooseEngine(settings, { store, local, log });

  let stop: AbortController | undefined;
  const close = async (): Promise<void> => {
    await Promise.allSettled([...new Set([engine, local])].map((opened) => opened.close()));
    for (const signal of signals) process.off(signal, onSignal);
  };
  const onSignal = (signal: NodeJS.Signals): void => {
    // Every commit is atomic, so stopping here is safe. Dying by the signal tells the shell why.
    const endProcess = (): void => void close().then(() => process.kill(process.pid, signal));
    if (deferEnd(endProcess)) {
      log.info('Stopping after saving what has come. Signal again to stop at once.');
    } else if (stop && !stop.signal.aborted) {
      log.info('Stopping after the current batch. Signal again to stop at once.');
      stop.abort();
    } else {
      endProcess();
    }
  };
  for (const signal of signals) process.on(signal, onSignal);

  return work({
    ...effects,
    store,
    engine,
    local,
    language: settings.language,
    strict: settings.strict,
    openStore: (location) => openStore(location, effects),
    now: () => settings.now ?? Date.now(),
    stopSignal: () => (stop ??= new AbortController()).signal,
  }).finally(close);
}

async function chooseEngine(settings: Settings, effects: SparkEffects): Promise<Engine> {
  if (settings.engine !== 'spark') return effects.local;
  const { createSpark } = await import('../engine/spark/engine.ts');
  return createSpark(parseSparkUrl(settings.sparkUrl, process.env.SPARK_CONNECT_AUTHENTICATE_TOKEN), effects);
}
