// A breakout is a horizon with at least twice the act's own four-week mean, above a floor.
import { type Features, featuresOf } from '../../../ml/dataset.ts';
import { chancesOf, type Model, predict } from '../../../ml/model.ts';
import { type ActViews, isComebackDue } from './act-views.ts';

/** Views a week. Below it, one Short can double an act's week. */
const weeklyFloor = 50_000;

export const breakoutFloor = (horizon: number): number => Math.round((weeklyFloor * horizon) / 7);
export const breakoutLevel = (usualViews: number, horizon: number): number =>
  Math.max(2 * usualViews, breakoutFloor(horizon));

interface Signs {
  views: ActViews;
  level: number;
  /** By the regression. */
  chance: number;
}

/** Breakouts are rare, so a chance of one in three is already worth a name. */
const minChance = 1 / 3;

/** In order of preference, where they test equally well. */
export const breakoutRules = {
  'last-7-days': ({ views, level }) => views.act.last_7d >= level,
  'last-3-days': ({ views, level }) => views.act.last_3d >= level,
  'last-day': ({ views, level }) => views.act.last_1d >= level,
  'comeback-due': ({ views }) => isComebackDue(views.act),
  'expected-views': ({ views, level }) => views.expected! >= level,
  LogisticRegression: ({ chance }) => chance >= minChance,
} satisfies Record<string, (signs: Signs) => boolean>;

export type BreakoutRule = keyof typeof breakoutRules;

export const breakoutInputs = ['expected', 'last_day', 'last_week', 'comeback_due', 'teaser_size'] as const;

/** Whether the act's usual level is known. */
export const canBreakOut = ({ act, expected }: ActViews): boolean => expected !== null && act.usual_views !== null;

/** For acts that can break out. Sizes are logarithms, relative to the level of a breakout. */
export function breakoutFeatures(acts: readonly ActViews[], horizon: number): Features {
  const records = acts.map(({ act, expected }) => {
    const level = breakoutLevel(act.usual_views!, horizon);
    const relative = (amount: number | null): number => Math.log1p((4 * (amount ?? 0)) / level);
    return {
      expected: relative(expected),
      last_day: relative(act.last_1d),
      last_week: relative(act.last_7d),
      comeback_due: Number(isComebackDue(act)),
      teaser_size: relative(act.teaser_views),
    };
  });
  return featuresOf(breakoutInputs, records);
}

/** For acts that can break out. Class 0 of the regression is a breakout. */
export function pickBreakouts(rule: BreakoutRule, model: Model, acts: readonly ActViews[], horizon: number): boolean[] {
  const chances = chancesOf(0, predict(model, breakoutFeatures(acts, horizon)));
  return acts.map((views, index) =>
    breakoutRules[rule]({
      views,
      level: breakoutLevel(views.act.usual_views!, horizon),
      chance: chances[index]!,
    }),
  );
}

/** A comeback has a teaser in the last week, or an MV in the four weeks that it is compared with. */
export function breakoutKind({ act }: ActViews): 'comeback' | 'growth' {
  return isComebackDue(act) || act.mv_published !== null ? 'comeback' : 'growth';
}
