// What `predict`, `run` and the Forecast page say of the views ahead. Counts and shares arrive as text.
import { plural } from '../../../runtime/language.ts';

/** How a score compares with the best simple rule's. */
export type Standing = 'better' | 'level' | 'worse';

const en = {
  title: (days: number, from: string, until: string) =>
    days === 1 ? `The next day, ${from}` : `The next ${days} days, ${from} to ${until}`,
  byVideo: (title: string) => `${title}: views by video`,
  listed: (names: string[]) =>
    names.length < 2 ? names.join('') : `${names.slice(0, -1).join(', ')} and ${names.at(-1)}`,
  likeliest: (names: string) => `Likeliest to gain the most views: ${names}.`,
  mostExpected: (name: string, views: string) => `Most views expected: ${name}, about ${views}.`,
  chartCaveat: 'The top five forecasts the chart: it counts only views gained while a video is on it.',
  moreInJson: (count: number) => `… and ${count} more; --json lists all.`,
  moreWithTop: (count: number, all: number) => `… and ${count} more; --top ${all} lists all.`,
  hint: (isTested: boolean) =>
    `${isTested ? '' : 'These are untested. '}\`pipeline predict\` has every act's views, with a range.`,

  comebacksDue: 'Comeback due (a teaser, and no MV since):',
  noComeback: 'Comeback due: none.',
  teaser: (day: string, views: string | null) => `teaser on ${day}${views ? `, ${views} views` : ''}`,
  comebackCaveat: 'The expected views leave out the coming MV, so look to the top of the range or beyond.',

  breakouts: 'Breakouts',
  noBreakout: 'No act is on course for twice its usual views.',
  breakoutsUnknown: 'Breakouts cannot be foreseen from this data; `pipeline chart surges` lists those under way.',
  breakout: (isComeback: boolean, expected: string, usual: string) =>
    `${isComeback ? 'a comeback' : 'growth without a new MV'}, ${expected} views expected against a usual ${usual}`,
  breakoutTrust: (share: string) => `In a test on past weeks, ${share} of such picks came true.`,
  breakoutMeaning: (floor: string) => `A breakout is twice an act's four-week mean, and at least ${floor} views.`,
  breakoutOnChart: "A chart does not show an act's usual views, so no breakout can be told.",
  breakoutUntested: 'None is named until a rule has been tested.',
  breakoutFailed: 'No rule foresaw enough of them in the test, so none is named.',
  breakoutNamed: (when: string, record: string) => `An act is named when ${when}. In the test ${record}.`,
  breakoutRules: {
    'last-7-days': 'the last 7 days were at that level',
    'last-3-days': 'the last 3 days were at that level',
    'last-day': 'the last day was at that level',
    'comeback-due': 'a comeback is due',
    'expected-views': 'the expected views reach that',
    LogisticRegression: 'a regression gives it one chance in three',
  },
  breakoutRecord: (precision: string | null, picks: number, recall: string | null, breakouts: number) =>
    `${precision === null ? 'it named nobody' : `${precision} of its ${picks} picks came true (precision)`}, and ${
      recall === null ? 'there was no breakout' : `it foresaw ${recall} of ${breakouts} (recall)`
    }`,

  plainUntested: 'These figures and ranges come from a general rule, not yet tested on your videos.',
  plainViews: (error: string, standing: Standing, rival: string, held: number) =>
    `On past weeks such forecasts were off by ${error}, ${
      { better: 'less than', level: 'close to', worse: 'more than' }[standing]
    } a simple rule's ${rival}, and ${held} in 10 fell within their range.`,
  plainTopFive: (share: string, standing: Standing, rival: string) =>
    `On past weeks ${share} of the acts named made the top five, ${
      { better: 'more than', level: 'not clearly more than', worse: 'fewer than' }[standing]
    } a simple rule's ${rival}; the views are untested.`,
  hindsight: (day: string) => `The model learnt from data up to ${day}, so this day is no fair test of it.`,
  untested: (flag: string) =>
    `Untested: each video keeps its recent pace, slowing with age, and the ranges and chances are defaults. \`pipeline train${flag}\` fits and tests a model once the history is long enough.`,
  testedOn: (from: string, until: string) => `Tested on forecasts from ${from} to ${until}.`,
  chartUntested: "Acts' views and their ranges are untested, since a chart measures no whole week.",
  subjects: { acts: "Acts' views", videos: "Videos' views", charting: 'Views of the videos that stayed on the chart' },
  viewsVerdict: (subject: string, error: string, rival: string, lead: string, held: string) =>
    `${subject} were off by ${error}, and the best simple rule by ${rival}: ${lead}. The ranges held ${held}.`,
  topFiveVerdict: (share: string, rival: string, lead: string) =>
    `Of the five likeliest acts ${share} made the top five, and of the best simple rule's ${rival}: ${lead}.`,

  columns: {
    act: 'Act',
    video: 'Video',
    title: 'Title',
    topFive: 'Top five',
    expected: 'Expected views',
    expectedShort: 'Expected',
    range: 'Likely range',
    lastWeek: 'Last 7 days',
    lastMonth: 'Last 30 days',
  },
  notMeasured: 'not measured',
  partlyMeasured: '* Only part of those days was measured.',
  notMeasuredSince: (day: string) => `not measured since ${day}`,
  neverMeasured: 'not measured: no video has two view counts within 8 days',
  noViews: 'No views forecast:',
  noAct: 'No act is being measured, so no views can be forecast.',
  noVideo: "No named act's video is being measured.",
  offChart: (count: number) =>
    `${plural(count, 'act')} not on the chart now ${count === 1 ? 'is' : 'are'} not measured, and so without a views or tier forecast. \`pipeline run --refresh\` keeps following their videos.`,

  record: {
    title: 'Track record',
    span: (horizon: number, days: number, from: string, until: string) =>
      `the ${horizon}-day forecasts of ${plural(days, 'day')}, ${from} to ${until}`,
    none: 'No stored forecast can be scored yet.',
    howStored: 'Each `pipeline run` stores one, from the second day on.',
    running: (days: number, next: string) =>
      `Forecasts of ${plural(days, 'day')} are still running; the first can be scored after a run on ${next}.`,
    unmeasured: 'What followed them was not measured.',
    breakouts: (record: string) => `Of the breakout rule, ${record}.`,
    ours: 'forecast',
  },

  page: {
    title: 'Forecast',
    heading: 'Who gains most next week?',
    lead: 'The views that each act is on course for, and whose comeback is due.',
    noForecast:
      'There is no forecast yet. It needs view counts from two days: run `pipeline run --refresh` again tomorrow.',
    noArtist: 'No video names a known artist.',
    asOf: 'As of ',
    lastFetched: 'Last fetched ',
    artists: (count: number) => plural(count, 'artist'),
    behind: 'Newer data waits for `pipeline run`',
    needsSecondDay: 'needs a second day',
    forTopFive: ' for the top five',
    views: (count: string) => `${count} views`,
    viewsUnknown: (why: string) => `Views ${why}`,
    comebackTag: 'comeback due',
    noAct: 'No act is being measured',
    noActNote: 'A forecast needs a video’s view count on two days, at most 8 days apart.',
    biggest: (names: string) => `The biggest gains ahead: ${names}`,
    biggestNote: (from: string, until: string) => `Likeliest to gain the most views from ${from} to ${until}.`,
    comebacks: 'Comeback due',
    comebacksNote: 'A teaser in the last 7 days, and no MV since.',
    none: 'None.',
    tested: 'How well it tested',
    untested: 'Not tested yet',
    allScores: 'All scores',
    everyAct: 'Every act’s forecast',
    everyActNote: (days: number) =>
      `Views in the next ${plural(days, 'day')}: those of an act’s measured videos, and what its new uploads usually bring.`,
  },
};

const ko: typeof en = {
  title: (days, from, until) => (days === 1 ? `다음 날 예측, ${from}` : `앞으로 ${days}일 예측, ${from} ~ ${until}`),
  byVideo: (title) => `${title}: 영상별 조회수`,
  listed: (names) => names.join(', '),
  likeliest: (names) => `조회수가 가장 많이 늘 아티스트: ${names}.`,
  mostExpected: (name, views) => `예상 조회수 1위: ${name}, 약 ${views} 회.`,
  chartCaveat: '톱 5는 인기 급상승 차트에 대한 예측으로, 영상이 차트에 있는 동안 늘어난 조회수만 셉니다.',
  moreInJson: (count) => `… 외 ${count}팀. 전체 목록은 --json 옵션으로 봅니다.`,
  moreWithTop: (count, all) => `… 외 ${count}팀. 전체 목록은 --top ${all} 옵션으로 봅니다.`,
  hint: (isTested) =>
    `${isTested ? '' : '아직 검증 전인 예측입니다. '}아티스트별 예상 조회수와 범위: \`pipeline predict\``,

  comebacksDue: '컴백 임박 (티저 공개, 뮤직비디오는 아직):',
  noComeback: '컴백 임박: 없음.',
  teaser: (day, views) => `${day} 티저 공개${views ? `, 조회수 ${views} 회` : ''}`,
  comebackCaveat: '예상 조회수에는 곧 나올 뮤직비디오가 빠져 있어, 범위의 상단이나 그 이상이 될 수 있습니다.',

  breakouts: '급상승 예상',
  noBreakout: '조회수가 평소의 두 배로 뛸 것으로 보이는 아티스트는 없습니다.',
  breakoutsUnknown: '이 데이터로는 급상승을 미리 알 수 없습니다. 진행 중인 역주행: `pipeline chart surges`',
  breakout: (isComeback, expected, usual) =>
    `${isComeback ? '컴백' : '새 뮤직비디오 없이 상승'}, 예상 조회수 ${expected} 회 (평소 ${usual} 회)`,
  breakoutTrust: (share) => `지난 몇 주로 검증했을 때 이런 예측의 ${share}가 맞았습니다.`,
  breakoutMeaning: (floor) => `급상승은 조회수가 4주 평균의 두 배이면서 ${floor}회 이상인 경우입니다.`,
  breakoutOnChart: '차트 데이터로는 평소 조회수를 알 수 없어 급상승을 가릴 수 없습니다.',
  breakoutUntested: '규칙을 검증하기 전에는 아무도 꼽지 않습니다.',
  breakoutFailed: '검증에서 충분히 맞힌 규칙이 없어 아무도 꼽지 않습니다.',
  breakoutNamed: (when, record) => `${when} 급상승으로 꼽습니다. 검증 결과: ${record}.`,
  breakoutRules: {
    'last-7-days': '최근 7일이 그 수준이면',
    'last-3-days': '최근 3일이 그 수준이면',
    'last-day': '마지막 하루가 그 수준이면',
    'comeback-due': '컴백이 임박하면',
    'expected-views': '예상 조회수가 그 수준이면',
    LogisticRegression: '회귀 모델의 확률이 3분의 1 이상이면',
  },
  breakoutRecord: (precision, picks, recall, breakouts) =>
    `${precision === null ? '꼽은 아티스트 없음' : `꼽은 ${picks}건 중 ${precision} 적중(정밀도)`}, ${
      recall === null ? '실제 급상승 없음' : `실제 ${breakouts}건 중 ${recall} 예측(재현율)`
    }`,

  plainUntested: '이 수치와 범위는 일반 규칙으로 계산했으며, 수집한 영상으로는 아직 검증하지 않았습니다.',
  plainViews: (error, standing, rival, held) =>
    `지난 몇 주 동안 이런 예측의 오차는 ${error}로 단순 규칙(${rival})${
      { better: '보다 작았고', level: '과 비슷했고', worse: '보다 컸고' }[standing]
    }, 10번 중 ${held}번은 범위 안에 들었습니다.`,
  plainTopFive: (share, standing, rival) =>
    `지난 몇 주 동안 꼽은 아티스트의 ${share}가 톱 5에 들어 단순 규칙(${rival})${
      { better: '보다 나았고', level: '보다 확실히 낫지는 않았고', worse: '보다 못했고' }[standing]
    }, 조회수는 검증하지 못했습니다.`,
  hindsight: (day) => `모델이 ${day}까지의 데이터로 학습했으므로, 이 날짜로는 공정하게 검증할 수 없습니다.`,
  untested: (flag) =>
    `검증 전: 각 영상이 최근 속도를 유지하며 점차 느려진다고 보고, 범위와 확률은 기본값을 씁니다. 기록이 충분히 쌓이면 \`pipeline train${flag}\` 명령으로 모델을 학습하고 검증할 수 있습니다.`,
  testedOn: (from, until) => `${from} ~ ${until}의 예측으로 검증했습니다.`,
  chartUntested: '차트로는 한 주 전체를 잴 수 없어, 아티스트의 조회수와 범위는 검증하지 못했습니다.',
  subjects: { acts: '아티스트 조회수', videos: '영상 조회수', charting: '차트에 남은 영상의 조회수' },
  viewsVerdict: (subject, error, rival, lead, held) =>
    `${subject} 오차 ${error}, 가장 나은 단순 규칙 ${rival}: ${lead}. 범위 적중률 ${held}.`,
  topFiveVerdict: (share, rival, lead) => `톱 5 적중률 ${share}, 가장 나은 단순 규칙 ${rival}: ${lead}.`,

  columns: {
    act: '아티스트',
    video: '영상',
    title: '제목',
    topFive: '톱 5 확률',
    expected: '예상 조회수',
    expectedShort: '예상',
    range: '예상 범위',
    lastWeek: '최근 7일',
    lastMonth: '최근 30일',
  },
  notMeasured: '집계 없음',
  partlyMeasured: '* 기간의 일부만 집계되었습니다.',
  notMeasuredSince: (day) => `${day} 이후 집계 없음`,
  neverMeasured: '집계 없음: 8일 안에 조회수를 두 번 읽은 영상이 없습니다',
  noViews: '조회수 예측 없음:',
  noAct: '집계 중인 아티스트가 없어 조회수를 예측할 수 없습니다.',
  noVideo: '집계 중인 아티스트의 영상이 없습니다.',
  offChart: (count) =>
    `지금 차트에 없는 ${count}팀은 집계되지 않아 조회수와 티어 예측이 없습니다. \`pipeline run --refresh\` 명령으로 영상을 계속 추적할 수 있습니다.`,

  record: {
    title: '예측 성적',
    span: (horizon, days, from, until) => `${from} ~ ${until}, ${days}일 동안 낸 ${horizon}일 예측`,
    none: '아직 채점할 수 있는 예측이 없습니다.',
    howStored: '둘째 날부터 `pipeline run` 실행마다 예측이 저장됩니다.',
    running: (days, next) => `${days}일치 예측이 진행 중이며, 첫 예측은 ${next} 실행 후에 채점할 수 있습니다.`,
    unmeasured: '예측한 기간의 조회수가 집계되지 않았습니다.',
    breakouts: (record) => `급상승 규칙: ${record}.`,
    ours: '예측',
  },

  page: {
    title: '예측',
    heading: '다음 주에는 누가 가장 많이 오를까?',
    lead: '아티스트별 예상 조회수와 컴백이 임박한 아티스트입니다.',
    noForecast: '아직 예측이 없습니다. 이틀치 조회수가 필요하니 내일 `pipeline run --refresh` 명령을 다시 실행하세요.',
    noArtist: '등록된 아티스트의 영상이 없습니다.',
    asOf: '기준일 ',
    lastFetched: '마지막 수집 ',
    artists: (count) => `아티스트 ${count}팀`,
    behind: '새 데이터가 `pipeline run` 실행을 기다리고 있습니다',
    needsSecondDay: '이틀치 데이터 필요',
    forTopFive: ' 확률로 톱 5',
    views: (count) => `${count} 회`,
    viewsUnknown: (why) => `조회수 ${why}`,
    comebackTag: '컴백 임박',
    noAct: '집계 중인 아티스트가 없습니다',
    noActNote: '예측하려면 8일 이내 간격으로 이틀치 조회수가 필요합니다.',
    biggest: (names) => `가장 많이 오를 아티스트: ${names}`,
    biggestNote: (from, until) => `${from} ~ ${until}에 조회수가 가장 많이 늘 것으로 보이는 아티스트입니다.`,
    comebacks: '컴백 임박',
    comebacksNote: '최근 7일 안에 티저가 나왔고, 뮤직비디오는 아직입니다.',
    none: '없음.',
    tested: '검증 결과',
    untested: '아직 검증 전',
    allScores: '전체 점수',
    everyAct: '아티스트별 예측',
    everyActNote: (days) =>
      `앞으로 ${days}일의 조회수입니다. 집계 중인 영상에, 새 영상이 평소 더하는 만큼을 합쳤습니다.`,
  },
};

export const forecastMessages = { en, ko };
