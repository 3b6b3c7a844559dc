// Each act's chance of being among the five largest gains. Class 0 of the regression is "among them".
import { featuresOf, type Features } from '../../../ml/dataset.ts';
import { chancesOf, type Model, predict } from '../../../ml/model.ts';
import { type ActViews, isComebackDue } from './act-views.ts';

const places = 5;

/** Sizes are logarithms, relative to the day's fifth largest, so that the weights suit a lake of any size. */
const allFeatures = ['last_day', 'last_week', 'last_four_weeks', 'expected', 'comeback_due', 'teaser_size'] as const;
type Feature = (typeof allFeatures)[number];

/** The chart's weights are rounded from a fit to Korea's trending list. The others follow from the untested ranges. */
const untrainedWeights: Record<'chart' | 'watchList', Partial<Record<Feature, number>>> = {
  chart: { last_day: 0.85, last_week: 0.2, last_four_weeks: 0.4, comeback_due: 2, teaser_size: 0.4 },
  watchList: { expected: 4, comeback_due: 1, teaser_size: 1 },
};

export function untrainedTopFive(isChart: boolean): Model {
  const weights = untrainedWeights[isChart ? 'chart' : 'watchList'];
  const features = Object.keys(weights);
  return {
    features,
    scale: 'raw',
    classes: 2,
    predictor: {
      kind: 'linear',
      link: 'softmax',
      weights: [...Object.values(weights), ...features.map(() => 0)],
      intercepts: [isChart ? -4 : 0, 0],
    },
  };
}

/** On a chart every act competes. Elsewhere only the measured ones do. */
export const competes = ({ expected }: ActViews, isChart: boolean): boolean => isChart || expected !== null;

export function topFiveFeatures(acts: readonly ActViews[], isChart: boolean): Features {
  const sizeOf = ({ act, expected }: ActViews): number => (isChart ? act.last_7d : expected!);
  const fifthByDay = new Map(
    [...indexesByDay(acts)].map(([day, indexes]) => {
      const sizes = indexes.map((index) => sizeOf(acts[index]!)).sort((a, b) => b - a);
      return [day, 1 + (sizes.slice(0, places).findLast((size) => size > 0) ?? 0)];
    }),
  );
  const records = acts.map((views): Record<Feature, number> => {
    const { act, expected } = views;
    const fifth = fifthByDay.get(act.day)!;
    const relative = (amount: number | null): number => Math.log1p((10 * (amount ?? 0)) / fifth);
    return {
      last_day: relative(act.last_1d / 7),
      last_week: relative(act.last_7d),
      last_four_weeks: relative(act.chart_28d),
      expected: Math.max(-4, Math.log((1 + (expected ?? 0)) / fifth)),
      comeback_due: Number(isComebackDue(act)),
      teaser_size: relative(act.teaser_views),
    };
  });
  return featuresOf(allFeatures, records);
}

/** For acts that compete. A day's chances add up to five, or on a chart to less, as newcomers take some places. */
export function topFiveChances(model: Model, acts: readonly ActViews[], isChart: boolean): Float64Array {
  const chances = chancesOf(0, predict(model, topFiveFeatures(acts, isChart)));
  for (const indexes of indexesByDay(acts).values()) {
    const own = indexes.map((index) => chances[index]!);
    if (isChart && own.reduce((sum, chance) => sum + chance, 0) <= places) continue;
    for (const [at, chance] of scaledToFill(own).entries()) chances[indexes[at]!] = chance;
  }
  return chances;
}

/** Multiplies all the odds by the one factor that makes the chances add up to the places. */
function scaledToFill(chances: number[]): number[] {
  if (chances.length <= places) return chances.map(() => 1);
  const logOdds = chances.map((chance) => Math.log((chance + 1e-15) / (1 - chance + 1e-15)));
  const shifted = (shift: number): number[] => logOdds.map((value) => 1 / (1 + Math.exp(-value - shift)));
  let [low, high] = [-60, 60];
  while (high - low > 1e-9) {
    const middle = (low + high) / 2;
    if (shifted(middle).reduce((sum, chance) => sum + chance, 0) > places) high = middle;
    else low = middle;
  }
  return shifted(low);
}

function indexesByDay(acts: readonly ActViews[]): Map<number, number[]> {
  const days = new Map<number, number[]>();
  for (const [index, { act }] of acts.entries()) {
    if (!days.has(act.day)) days.set(act.day, []);
    days.get(act.day)!.push(index);
  }
  return days;
}
