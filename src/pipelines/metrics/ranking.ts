/** The ORDER BY of the hottest articles. Ids are text in the lake, so the length puts 9 before 10, as PostgreSQL does. */
export const hottestFirst = 'hot_score DESC, length(article_id), article_id';
