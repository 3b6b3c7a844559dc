// What `train`, the Models page and the simulator say. Counts and shares arrive as text.
import type { Lead } from '../../../ml/walk-forward.ts';
import { formatNumber, type Language, plural } from '../../../runtime/language.ts';

const en = {
  tooFewWeeks: 'too few weeks to tell which is better',
  lead: (outcome: 'better' | 'level' | 'worse', low: string, high: string, weeks: number) =>
    `${outcome === 'level' ? 'no better' : outcome} (lead of ${low} to ${high} points over ${weeks} weeks)`,
  wapeMeaning: 'WAPE is the errors as a share of the views: lower is better.',
  topFiveMeaning: 'Top 5 is the share of the five likeliest acts that were among the five largest gains.',
  tier: (tier: number) => `Tier ${tier}`,
  chosen: 'chosen',
  baseline: 'baseline',
  columns: {
    model: 'Model',
    videoWape: 'Video WAPE',
    actWape: 'Act WAPE',
    topFive: 'Top 5',
    topFiveRight: 'Top 5 right',
    inTopTier: 'In Tier 1',
    accuracy: 'Accuracy',
    macroF1: 'Macro F1',
    brier: 'Brier',
    foldsF1: 'Folds F1',
    latency: 'ms per 1,000',
    features: 'Features',
    trainedOn: 'Trained on',
    testedOn: 'Tested on',
    front: 'Pareto front',
    rule: 'Rule',
    picks: 'Picks',
    precision: 'Precision',
    recall: 'Recall',
    foldsPrecision: 'Precision, earlier folds',
    foldsRecall: 'Recall, earlier folds',
  },
  yes: 'yes',
  no: 'no',

  train: {
    chose: (choices: string, runId: string) => `train: chose ${choices}; \`pipeline runs ${runId}\` has the scores`,
    forViews: (model: string) => `${model} for views`,
    forNextTiers: (model: string) => `${model} for next tiers`,
    forToday: (model: string) => `${model} for today's tier`,
    waiting: (horizon: number, needed: number, days: number, labelled: number) =>
      `The trained forecast waits for a longer history, and until then \`predict\` uses an untested rule: testing a ${horizon}-day horizon needs ${needed} days of fetches, and ${
        days < needed
          ? `there are only ${days}`
          : `only ${labelled} of the ${days} here are followed by a measured gain`
      }. Keep fetching daily${horizon > 1 ? ', or pass a shorter --horizon' : ''}.`,
    viewsWaiting: 'Too few horizons have been measured to test the views forecast, so `predict` uses an untested rule.',
    views: (horizon: number) => `Views in the next ${plural(horizon, 'day')}`,
    testedOn: (from: string, until: string) =>
      `tested on forecasts from ${from} to ${until}, which took no part in the choice.`,
    wrote: (runId: string, files: string[]) =>
      `Run ${runId} wrote ${files.join(' and ')}, and the chosen models to artifacts/models. \`pipeline runs ${runId}\` has every score.`,
    tracked: (runs: number, experiment: string, location: string) =>
      `MLflow: ${plural(runs, 'run')} of ${experiment} in ${location}`,
  },

  today: {
    title: 'Tier model',
    note: "This model describes today's tier; it does not forecast. The tier is a rank of total_engagement, one of its own features, so its scores say nothing about the future.",
    size: (rows: number, artists: number, asOf: string, tested: number) =>
      `${plural(rows, 'row')} of ${plural(artists, 'artist')} up to ${asOf}, tested on a random ${formatNumber(tested)}`,
  },

  next: {
    title: 'Tier forecast',
    meaning: (horizon: number) => `the tier by engagement gained in the next ${plural(horizon, 'day')}`,
    periods: (folds: number, foldsUntil: string, from: string, until: string) =>
      `Chosen by F1 on ${plural(folds, 'fold')} up to ${foldsUntil}; the other scores are from ${from} to ${until}.`,
    legend:
      "Of each day's five likeliest, Top 5 is the share among the five largest gains; In Tier 1, the share that got there.\nBrier is the squared error of the chance of Tier 1: lower is better.",
    calibration: (bins: string) => `Chance of Tier 1 given → how often it came true (rows): ${bins}`,
    baselineWon: (name: string) =>
      `No model beat every baseline on the earlier folds by a clear margin, so the tier forecast uses the best baseline, ${name}.`,
    modelWon: (name: string, f1: string, rival: string, rivalF1: string, lead: string | undefined) =>
      `${name} beat every baseline on the earlier folds. In the final period its F1 was ${f1}, against ${rivalF1} for ${rival}${lead ? `: ${lead}` : ''}.`,
    columns: ['Act', 'Now', 'Next', 'Tier 1', 'Main reason (+ raises the chance)'],
    columnsMeaning:
      '"Now" is the tier by all engagement so far. "Next" is the tier among the measured acts by what they gain.',
    untrained: 'Without a trained model, "Next" follows from the expected views.',
  },

  reasons: {
    lastDay: (gain: string) => `gained ${gain} engagement on the last day`,
    threeDays: (gain: string) => `gained ${gain} engagement in 3 days, none on the last`,
    noGain: (days: number, orMore: boolean) => `no gain for ${days}${orMore ? '+' : ''} days`,
    period: (tier: number, days: number, gain: string) => `Tier ${tier} over the last ${plural(days, 'day')} (${gain})`,
    noVideo: (days: number) => `no new video for ${days}+ days`,
    latestVideo: (days: number) => `latest video ${days === 0 ? 'on the last day' : `${plural(days, 'day')} old`}`,
    total: (engagement: string, videos: number) => `${engagement} in all from ${plural(videos, 'video')}`,
    growth: (growth: string | null, volatility: string | null) =>
      `7-day growth ${growth ?? 'unknown'}, volatility ${volatility ?? 'unknown'}`,
    none: 'nothing sets it apart from the other artists',
  },

  page: {
    title: 'Models',
    lead: 'What the last training run tried, and what it chose.',
    empty: 'No model is trained yet',
    noTier: 'There is no tier model yet. Run `pipeline train`.',
    noForecast: 'There is no trained forecast yet. `pipeline train` makes one, or says how many more days it needs.',
    inUse: 'in use',
    scored: (from: string, until: string) => `Scored from ${from} to ${until}, after the choice was made.`,
    views: 'Views and the top five',
    breakoutRules: 'Breakout rules',
    breakoutCount: (count: string) => `The final period had ${count}, counting an act once for each day of forecast.`,
    noBreakoutRule: 'No rule foresaw enough of them to be used.',
    tierModels: 'Tier models',
    tierRows: (rows: number, asOf: string) => `From ${plural(rows, 'artist-day')} up to ${asOf}.`,
    frontNote:
      'Numbered as in the table. On the front, no other model is as good in accuracy, F1, speed and features at once.',
    frontOnFolds: 'The choice and the Pareto front go by the earlier folds.',
    frontChart: 'Accuracy against latency for each tier model',
    latencyAxis: 'ms per 1,000 predictions, log scale',
    onFront: 'On the front',
    behindFront: 'Behind it',
    calibration: 'Can the tier forecast’s chances be trusted?',
    calibrationNote:
      'How often Tier 1 came true, against the chance that the forecast gave. On the diagonal, they agree.',
    calibrationChart: 'Observed against predicted chance of Tier 1',
    chanceGiven: 'Chance given',
    cameTrue: 'Came true',
    bin: (rows: number, given: string, observed: string) =>
      `${plural(rows, 'forecast')} of about ${given}\n${observed} came true`,
    binsNote: 'Above each point is the number of forecasts in it.',
    forecastModels: 'Tier forecast models',
  },

  simulator: {
    title: 'Simulator',
    heading: 'Tier simulator',
    lead: 'Describe an artist. What you leave blank comes from the real artist most like yours.',
    empty: 'No tier model is saved yet',
    automatic: 'automatic',
    features: {
      total_engagement: 'Engagement',
      total_videos: 'Videos',
      unique_viewers_est: 'Channels',
      growth_rate_7d: '7-day growth, %',
      growth_rate_30d: '30-day growth, %',
      volatility: 'Volatility',
      avg_engagement: 'Engagement per video',
      momentum: 'Momentum',
    },
    answer: 'Predicted tier',
    by: (model: string) => `By ${model}, the saved model. It describes today’s tier; it does not forecast.`,
    byInline: (model: string) => `by ${model}. This model describes today's tier; it does not forecast.`,
    unread: (features: string) => `This model does not read ${features}.`,
    cutoffs: 'For comparison, the engagement at which the tiers begin today:',
    given: 'What the model was given',
    columns: { feature: 'Feature', value: 'Value', source: 'From', chance: 'Chance' },
    sources: { set: 'set', derived: 'derived', you: 'you', median: 'the median artist', others: 'the other values' },
    none: 'none',
  },
};

const ko: typeof en = {
  tooFewWeeks: '어느 쪽이 나은지 가리기에는 기간이 짧음',
  lead: (outcome, low, high, weeks) =>
    `${{ better: '더 나음', level: '낫다고 할 수 없음', worse: '더 나쁨' }[outcome]} (${weeks}주 동안 ${low} ~ ${high}포인트 차이)`,
  wapeMeaning: 'WAPE는 조회수 대비 오차의 비율로, 낮을수록 좋습니다.',
  topFiveMeaning: '톱 5는 가장 유력한 다섯 팀 중 실제로 상위 다섯에 든 비율입니다.',
  tier: (tier) => `${tier}티어`,
  chosen: '선택됨',
  baseline: '단순 규칙',
  columns: {
    model: '모델',
    videoWape: '영상 WAPE',
    actWape: '아티스트 WAPE',
    topFive: '톱 5',
    topFiveRight: '톱 5 적중률',
    inTopTier: '1티어 진입',
    accuracy: '정확도',
    macroF1: '매크로 F1',
    brier: '브라이어 점수',
    foldsF1: '앞 구간 F1',
    latency: '1,000건당 ms',
    features: '특성 수',
    trainedOn: '학습 행 수',
    testedOn: '검증 행 수',
    front: '파레토 최적',
    rule: '규칙',
    picks: '꼽은 횟수',
    precision: '정밀도',
    recall: '재현율',
    foldsPrecision: '앞 구간 정밀도',
    foldsRecall: '앞 구간 재현율',
  },
  yes: '예',
  no: '아니요',

  train: {
    chose: (choices, runId) => `학습: ${choices}. 점수 보기: \`pipeline runs ${runId}\``,
    forViews: (model) => `조회수 모델 ${model}`,
    forNextTiers: (model) => `티어 예측 모델 ${model}`,
    forToday: (model) => `현재 티어 모델 ${model}`,
    waiting: (horizon, needed, days, labelled) =>
      `예측 모델을 학습하려면 기록이 더 필요하며, 그때까지 \`predict\` 명령은 검증 전의 규칙을 씁니다. ${horizon}일 예측을 검증하려면 ${needed}일치 수집이 필요한데, ${
        days < needed ? `아직 ${days}일치뿐입니다` : `${days}일 중 이후 증가량이 집계된 날은 ${labelled}일뿐입니다`
      }. 매일 수집을 계속하${horizon > 1 ? '거나 --horizon 값을 줄이' : ''}세요.`,
    viewsWaiting: '조회수 예측을 검증하기에는 집계된 기간이 짧아, `predict` 명령은 검증 전의 규칙을 씁니다.',
    views: (horizon) => `앞으로 ${horizon}일의 조회수`,
    testedOn: (from, until) => `모델 선택에 쓰지 않은 ${from} ~ ${until}의 예측으로 검증했습니다.`,
    wrote: (runId, files) =>
      `학습 ${runId}의 결과는 ${files.join(', ')}에, 선택된 모델은 artifacts/models에 저장했습니다. 전체 점수: \`pipeline runs ${runId}\``,
    tracked: (runs, experiment, location) => `MLflow: ${experiment} 실행 ${runs}건, 위치 ${location}`,
  },

  today: {
    title: '티어 모델',
    note: '이 모델은 현재 티어를 설명할 뿐 예측하지 않습니다. 티어는 모델의 입력이기도 한 반응 점수의 순위이므로, 점수가 높아도 미래를 맞힌다는 뜻은 아닙니다.',
    size: (rows, artists, asOf, tested) => `${asOf}까지 ${artists}팀의 ${rows}행, 무작위 ${tested}행으로 검증`,
  },

  next: {
    title: '티어 예측',
    meaning: (horizon) => `앞으로 ${horizon}일 동안 늘어날 반응 점수로 매긴 티어`,
    periods: (folds, foldsUntil, from, until) =>
      `${foldsUntil}까지 ${folds}개 구간의 F1로 골랐고, 나머지 점수는 ${from} ~ ${until} 기준입니다.`,
    legend:
      '톱 5는 매일 가장 유력한 다섯 팀 중 실제 상위 다섯에 든 비율, 1티어 진입은 1티어가 된 비율입니다.\n브라이어 점수는 1티어 확률의 제곱 오차로, 낮을수록 좋습니다.',
    calibration: (bins) => `제시한 1티어 확률 → 실제로 맞은 비율 (행 수): ${bins}`,
    baselineWon: (name) =>
      `앞 구간에서 모든 단순 규칙을 뚜렷이 이긴 모델이 없어, 가장 나은 규칙(${name})으로 티어를 예측합니다.`,
    modelWon: (name, f1, rival, rivalF1, lead) =>
      `${name} 모델이 앞 구간에서 모든 단순 규칙을 이겼습니다. 마지막 구간의 F1은 ${f1}, ${rival} 규칙은 ${rivalF1}${lead ? `: ${lead}` : ''}.`,
    columns: ['아티스트', '현재', '다음', '1티어 확률', '주된 이유 (+는 확률을 높임)'],
    columnsMeaning: '"현재"는 누적 반응 점수로, "다음"은 집계 중인 아티스트끼리 앞으로의 증가량으로 매긴 티어입니다.',
    untrained: '학습한 모델이 없어 "다음"은 예상 조회수 순위를 따릅니다.',
  },

  reasons: {
    lastDay: (gain) => `마지막 날 반응 점수 ${gain} 증가`,
    threeDays: (gain) => `3일 동안 반응 점수 ${gain} 증가, 마지막 날은 없음`,
    noGain: (days, orMore) => `${days}일${orMore ? ' 이상' : '째'} 증가 없음`,
    period: (tier, days, gain) => `최근 ${days}일 기준 ${tier}티어 (${gain})`,
    noVideo: (days) => `${days}일 이상 새 영상 없음`,
    latestVideo: (days) => (days === 0 ? '마지막 날 새 영상 공개' : `${days}일 전 새 영상 공개`),
    total: (engagement, videos) => `영상 ${videos}개, 누적 ${engagement}`,
    growth: (growth, volatility) => `7일 성장률 ${growth ?? '알 수 없음'}, 변동성 ${volatility ?? '알 수 없음'}`,
    none: '다른 아티스트와 뚜렷한 차이 없음',
  },

  page: {
    title: '모델',
    lead: '마지막 학습에서 시험한 모델과 선택된 모델입니다.',
    empty: '아직 학습한 모델이 없습니다',
    noTier: '아직 티어 모델이 없습니다. `pipeline train` 명령을 실행하세요.',
    noForecast:
      '아직 학습한 예측 모델이 없습니다. `pipeline train` 명령이 모델을 만들거나, 며칠이 더 필요한지 알려 줍니다.',
    inUse: '사용 중',
    scored: (from, until) => `모델을 고른 뒤 ${from} ~ ${until} 구간으로 채점했습니다.`,
    views: '조회수와 톱 5',
    breakoutRules: '급상승 규칙',
    breakoutCount: (count) => `아티스트를 예측일마다 한 번씩 세면, 마지막 구간에는 ${count}건이 있었습니다.`,
    noBreakoutRule: '쓸 수 있을 만큼 맞힌 규칙은 없습니다.',
    tierModels: '티어 모델',
    tierRows: (rows, asOf) => `${asOf}까지의 아티스트별 일간 데이터 ${formatNumber(rows)}행을 썼습니다.`,
    frontNote: '번호는 표와 같습니다. 파레토 최적은 정확도, F1, 속도, 특성 수 모두에서 더 나은 모델이 없다는 뜻입니다.',
    frontOnFolds: '모델 선택과 파레토 최적은 앞 구간의 점수를 따릅니다.',
    frontChart: '티어 모델별 정확도와 속도',
    latencyAxis: '예측 1,000건당 ms, 로그 눈금',
    onFront: '파레토 최적',
    behindFront: '그 외',
    calibration: '티어 예측의 확률은 믿을 만할까?',
    calibrationNote: '제시한 확률과 실제로 1티어가 된 비율입니다. 대각선에 가까울수록 잘 맞습니다.',
    calibrationChart: '1티어의 예측 확률과 실제 비율',
    chanceGiven: '제시한 확률',
    cameTrue: '실제 비율',
    bin: (rows, given, observed) => `약 ${given}로 예측한 ${rows}건\n${observed} 적중`,
    binsNote: '점 위의 숫자는 예측 건수입니다.',
    forecastModels: '티어 예측 모델',
  },

  simulator: {
    title: '시뮬레이터',
    heading: '티어 시뮬레이터',
    lead: '가상의 아티스트를 입력해 보세요. 비워 둔 값은 가장 비슷한 실제 아티스트에게서 가져옵니다.',
    empty: '아직 저장된 티어 모델이 없습니다',
    automatic: '자동',
    features: {
      total_engagement: '반응 점수',
      total_videos: '영상 수',
      unique_viewers_est: '채널 수',
      growth_rate_7d: '7일 성장률, %',
      growth_rate_30d: '30일 성장률, %',
      volatility: '변동성',
      avg_engagement: '영상당 반응 점수',
      momentum: '모멘텀',
    },
    answer: '예상 티어',
    by: (model) => `저장된 ${model} 모델의 결과입니다. 현재 티어를 설명할 뿐 예측은 아닙니다.`,
    byInline: (model) => `${model} 모델의 결과입니다. 현재 티어를 설명할 뿐 예측은 아닙니다.`,
    unread: (features) => `이 모델이 읽지 않는 값: ${features}.`,
    cutoffs: '참고로, 현재 각 티어가 시작되는 반응 점수는 다음과 같습니다.',
    given: '모델에 넣은 값',
    columns: { feature: '항목', value: '값', source: '출처', chance: '확률' },
    sources: {
      set: '입력',
      derived: '계산',
      you: '직접 입력',
      median: '중간 순위 아티스트',
      others: '다른 값에서 계산',
    },
    none: '없음',
  },
};

export const modelsMessages = { en, ko };

export function leadWords({ low, high, weeks, is_better }: Lead, language: Language): string {
  const t = modelsMessages[language];
  if (low === null || high === null) return t.tooFewWeeks;
  const points = (lead: number): string =>
    (lead * 100)
      .toFixed(1)
      .replace(/^-(?=0\.0$)/, '')
      .replace('-', '−');
  return t.lead(is_better ? 'better' : high < -1e-6 ? 'worse' : 'level', points(low), points(high), weeks);
}

type Scored = { model: string; f1: number }[];

/** How the tier forecast tested. */
export function tierVerdict(
  { results, baselines, selected, lead }: { results: Scored; baselines: Scored; selected: string; lead?: Lead },
  language: Language,
): string {
  const t = modelsMessages[language].next;
  const chosen = results.find(({ model }) => model === selected);
  if (!chosen) return t.baselineWon(selected);
  const rival = baselines.toSorted((a, b) => b.f1 - a.f1)[0]!;
  return t.modelWon(
    selected,
    chosen.f1.toFixed(3),
    rival.model,
    rival.f1.toFixed(3),
    lead && leadWords(lead, language),
  );
}
