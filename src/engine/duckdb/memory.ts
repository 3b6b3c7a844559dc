// How much of the process's memory DuckDB may use before it spills.
import { totalmem } from 'node:os';

/** Node, DuckDB's code and the buffers of its Parquet and JSON writers, which its own limit does not count. */
const overheadBytes = 250e6;
/** With less, an ordinary day's joins fail instead of spilling. */
const leastEngineBytes = 250e6;
/** The smallest limit that a job can keep. */
export const leastJobBytes = overheadBytes + leastEngineBytes;
/** From here up, DuckDB's own default of four fifths leaves enough. */
const roomyMachineBytes = 5 * overheadBytes;
/** The lower of DuckDB's two defaults for freed memory that is kept. */
const maxKeptKilobytes = 128e3;

/** Reads `2GB` and `512MiB`, as DuckDB does. */
export function bytesOf(size: string): number {
  const [, amount, unit, binary] = /^([\d.]+)\s*([MGT])(i)?/i.exec(size)!;
  return Number(amount) * (binary ? 1024 : 1000) ** ('MGT'.indexOf(unit!.toUpperCase()) + 2);
}

/** DuckDB's settings for a limit on the whole process. Without one, a small machine or container is the limit. */
export function memorySettings(processLimit: string | undefined): Record<string, string> {
  const machine = Math.min(totalmem(), process.constrainedMemory() || Infinity);
  if (!processLimit && machine >= roomyMachineBytes) return {};
  const limit = processLimit ? bytesOf(processLimit) : machine;
  const kilobytes = Math.floor(Math.max(limit - overheadBytes, Math.min(limit, leastEngineBytes)) / 1000);
  // The allocator keeps up to this much freed memory for reuse. Its defaults are as large as a small limit.
  const kept = `${Math.ceil(Math.min(kilobytes / 16, maxKeptKilobytes))}KB`;
  return {
    memory_limit: `${kilobytes}KB`,
    allocator_flush_threshold: kept,
    allocator_bulk_deallocation_flush_threshold: kept,
  };
}
