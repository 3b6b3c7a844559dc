/** The default horizon. It has a file to itself so that `run` can forecast without loading the learners. */
export const defaultHorizonDays = 7;
