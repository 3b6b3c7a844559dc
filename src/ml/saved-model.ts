import { createHash } from 'node:crypto';
import type { Store } from '../lake/store.ts';
import { PipelineError } from '../runtime/errors.ts';
import type { Files } from './export/mlmodel.ts';

/** A saved model, or the report that names it, is missing or damaged. Training again replaces it. */
export class UnusableModel extends PipelineError {}

const modelsFolder = 'artifacts/models';
const arrayTypes = { Int32Array, Float32Array };

/**
 * Stores a model, with any exports beside it, and returns its folder. The folder is named after the model's hash, so its
 * contents never change: a report that is written afterwards can only ever point at this very model.
 */
export async function saveModel(store: Store, kind: string, model: object, exports: Files): Promise<string> {
  const text = JSON.stringify(model, packArray);
  const folder = `${modelsFolder}/${kind}-${hashOf(text)}`;
  const files = Object.entries({ ...exports, 'model.json': text });
  await Promise.all(files.map(([name, content]) => store.replace(`${folder}/${name}`, content)));
  return folder;
}

export async function loadModel<Saved>(store: Store, folder: string): Promise<Saved> {
  const key = `${folder}/model.json`;
  const text = (await store.read(key))?.toString();
  if (text === undefined || !folder.endsWith(`-${hashOf(text)}`)) {
    const fault = text === undefined ? 'missing' : 'damaged';
    throw new UnusableModel(`The saved model ${store.locate(key)} is ${fault}. Run \`pipeline train\` again.`);
  }
  return JSON.parse(text, unpackArray) as Saved;
}

/** What every training's report begins with. */
export interface Report {
  run_id: string;
  /** The last day of the data. */
  as_of: string;
  rows: number;
  artists: number;
  /** The chosen model's name, and its folder in the lake. */
  selected: string;
  model_path: string;
}

/** Undefined before the first training. */
export async function readReport<Found>(store: Store, key: string): Promise<Found | undefined> {
  const bytes = await store.read(key);
  if (!bytes) return undefined;
  const unusable = new UnusableModel(
    `${store.locate(key)} names no saved model: it is damaged, or another program wrote it. Run \`pipeline train\`.`,
  );
  let report: (Found & Report) | null;
  try {
    report = JSON.parse(bytes.toString()) as (Found & Report) | null;
  } catch {
    throw unusable;
  }
  if (typeof report?.model_path !== 'string') throw unusable;
  return report;
}

function hashOf(text: string): string {
  return createHash('sha256').update(text).digest('hex').slice(0, 16);
}

/** A forest holds about a million numbers, which read far faster as bytes than as decimals. */
function packArray(_key: string, value: unknown): unknown {
  if (!(value instanceof Int32Array || value instanceof Float32Array)) return value;
  const base64 = Buffer.from(value.buffer, value.byteOffset, value.byteLength).toString('base64');
  return { type: value instanceof Int32Array ? 'Int32Array' : 'Float32Array', base64 };
}

function unpackArray(_key: string, value: { type: keyof typeof arrayTypes; base64?: string } | null): unknown {
  if (value?.base64 === undefined) return value;
  return new arrayTypes[value.type](new Uint8Array(Buffer.from(value.base64, 'base64')).buffer);
}
