/** Two sightings of a video with the same values in these columns say the same thing. */
export const countColumns = ['view_count', 'like_count', 'comment_count', 'engagement_score'];

/** The SQL condition that the rows with these two aliases have the same counts. Two hidden counts are the same. */
export const sameCounts = (left: string, right: string): string =>
  countColumns.map((column) => `${left}.${column} IS NOT DISTINCT FROM ${right}.${column}`).join(' AND ');
