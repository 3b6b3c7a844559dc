import { redact } from './secrets.ts';

export interface Log {
  /** Shown with --verbose. */
  debug(message: string): void;
  /** Hidden by --quiet. */
  info(message: string): void;
  warn(message: string): void;
  /** Draws a bar on a terminal, and nothing elsewhere. It goes away when `done` reaches `total`. */
  progress(label: string, done: number, total: number): void;
}

export type LogLevel = 'debug' | 'info' | 'warn';

const barWidth = 24;
const clearLine = '\r\x1b[K';

export function createLog(level: LogLevel, stream: NodeJS.WriteStream = process.stderr): Log {
  function write(line: string): void {
    stream.write(`${stream.isTTY ? clearLine : ''}${redact(line)}\n`);
  }
  return {
    debug(message) {
      if (level === 'debug') write(`[${Math.round(performance.now())} ms] ${message}`);
    },
    info(message) {
      if (level !== 'warn') write(message);
    },
    warn: (message) => write(`warning: ${message}`),
    progress(label, done, total) {
      if (!stream.isTTY || level === 'warn') return;
      if (done >= total) return void stream.write(clearLine);
      const bar = '█'.repeat(Math.floor((done / total) * barWidth)).padEnd(barWidth, '░');
      stream.write(`${clearLine}${redact(label)} ${bar} ${Math.floor((done / total) * 100)}%`);
    },
  };
}
