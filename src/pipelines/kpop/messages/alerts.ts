// The words of K-POP's part of the digest. A line that ends in a colon is followed by the video's title and link.
const en = {
  sections: {
    premieres: 'Premieres due',
    mv: 'New MVs',
    teaser: 'New teasers',
    updates: 'Release updates',
    milestones: 'Milestones',
    aboveForecast: 'Far above forecast',
    breakouts: 'Breakouts',
    frozen: 'Counts stand still',
  },
  due: (name: string, time: string): string => `${name}, due at ${time}:`,
  waiting: (name: string): string => `${name}, listed and not yet open:`,
  passed: (name: string, milestone: string): string => `${name} passed ${milestone} views:`,
  aboveForecast: (name: string, views: string, after: string, range: string, days: number): string =>
    `${name} gained ${views} views after ${after}, against ${range} forecast for ${days} days:`,
  breakout: (name: string, expected: string, days: number, usual: string): string =>
    `${name}: ${expected} views expected in ${days} days, against a usual ${usual}`,
  tested: (record: string): string => `In the rule's test ${record}.`,
};

const ko: typeof en = {
  sections: {
    premieres: '공개 예정',
    mv: '새 뮤직비디오',
    teaser: '새 티저',
    updates: '컴백 추이',
    milestones: '조회수 돌파',
    aboveForecast: '예상을 크게 웃돈 영상',
    breakouts: '급상승 예상',
    frozen: '조회수 멈춤',
  },
  due: (name, time) => `${name}, ${time} 공개 예정:`,
  waiting: (name) => `${name}, 공개 대기 중:`,
  passed: (name, milestone) => `${name}, 조회수 ${milestone} 돌파:`,
  aboveForecast: (name, views, after, range, days) =>
    `${name}, ${after} 이후 조회수 ${views} 증가 (${days}일 예상치 ${range}):`,
  breakout: (name, expected, days, usual) => `${name}: ${days}일간 예상 조회수 ${expected} (평소 ${usual})`,
  tested: (record) => `이 규칙의 검증 결과: ${record}.`,
};

export const alertMessages = { en, ko };
