export interface Broker {
  host: string;
  port: number;
}

export const saslMechanisms = ['PLAIN', 'SCRAM-SHA-256', 'SCRAM-SHA-512'] as const;

export interface KafkaSettings {
  brokers: Broker[];
  /** PEM text. An empty object trusts the system's authorities. */
  tls?: { ca?: string; cert?: string; key?: string };
  sasl?: { mechanism: (typeof saslMechanisms)[number]; username: string; password: string };
  /** How long one request may keep failing before the cluster counts as down. */
  timeoutMs: number;
}

/** Spark's `startingOffsets`: a word, or offsets by topic and partition, where -2 is earliest and -1 is latest. */
export type StartingOffsets = 'earliest' | 'latest' | Record<string, Record<string, number>>;

export interface Subscription {
  group: string;
  /** Where to begin on a topic that this lake and group have never read. */
  startingOffsets: StartingOffsets;
  /** Ends at the offsets that were last when the run began. */
  once: boolean;
}
