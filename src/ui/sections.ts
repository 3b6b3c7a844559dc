/** The dashboard's pages, by path, in the order of its menu. */
export const sections = {
  'K-POP': {
    '/': 'Overview',
    '/ranking': 'Ranking',
    '/trends': 'Trends',
    '/releases': 'Releases',
    '/artist': 'Artist',
    '/compare': 'Compare',
    '/simulator': 'Simulator',
    '/models': 'Models',
    '/video': 'Video',
  },
  'Other pipelines': {
    '/review': 'Reviews',
    '/parts': 'Car parts',
    '/bicycle': 'Bicycles',
    '/metrics': 'Articles',
  },
} as const;

export const pageTitles = { ...sections['K-POP'], ...sections['Other pipelines'] };
export type PagePath = keyof typeof pageTitles;
