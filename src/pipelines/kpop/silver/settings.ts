import { usageError } from '../../../runtime/errors.ts';
import { formatDuration, hourMs, minuteMs } from '../../../runtime/time.ts';

/** Durations are in milliseconds. The keys are the flags' names. */
export interface SilverSettings {
  window: number;
  slide: number;
  watermark: number;
  viewWeight: number;
  likeWeight: number;
  commentWeight: number;
}

export const defaultSilver: SilverSettings = {
  window: hourMs,
  slide: 5 * minuteMs,
  watermark: 10 * minuteMs,
  viewWeight: 1,
  likeWeight: 10,
  commentWeight: 20,
};

export const weightNames = ['viewWeight', 'likeWeight', 'commentWeight'] as const;

const names = Object.keys(defaultSilver) as (keyof SilverSettings)[];

/** The flags, over what the tables were built with, over the defaults. */
export function resolveSettings(
  flags: Partial<SilverSettings> & { rebuild?: boolean },
  stored: SilverSettings | undefined,
): SilverSettings {
  const settings = { ...defaultSilver };
  for (const name of names) settings[name] = flags[name] ?? stored?.[name] ?? defaultSilver[name];

  if (settings.slide <= 0 || settings.slide > settings.window) {
    throw usageError(`${asFlag(settings, 'slide')} must be above zero and at most ${asFlag(settings, 'window')}.`);
  }
  const changed = names.filter((name) => stored && stored[name] !== settings[name]);
  if (stored && changed.length > 0 && !flags.rebuild) {
    const list = (of: SilverSettings): string => changed.map((name) => asFlag(of, name)).join(' ');
    throw usageError(
      `Silver was built with ${list(stored)}. Add --rebuild to compute it again with ${list(settings)}.`,
    );
  }
  return settings;
}

function asFlag(settings: SilverSettings, name: keyof SilverSettings): string {
  return name.endsWith('Weight')
    ? `--${name.replace('Weight', '-weight')} ${settings[name]}`
    : `--${name} ${formatDuration(settings[name])}`;
}
