import type { SparkEngine } from '../../engine/spark/engine.ts';
import type { InputSpec } from '../spec.ts';

const roles = [
  'text',
  'parquet',
  'read',
  'blocks',
  'lines',
  'typed',
  'samples',
  'checked',
  'names',
  'sent',
  'decoded',
  'rows',
  'rejects',
] as const;

/** A name to define a relation under. Its role must be in the list, so that closing the input frees it. */
export const clusterName = (spec: InputSpec, role: (typeof roles)[number]): string => `${spec.name}_cluster_${role}`;

export function dropRelations(spark: SparkEngine, spec: InputSpec): Promise<void> {
  return spark.drop(...roles.map((role) => clusterName(spec, role)));
}
