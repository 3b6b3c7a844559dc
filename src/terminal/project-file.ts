/** In the current folder, like `.env`. */
export const projectFile = 'pipeline.yaml';
