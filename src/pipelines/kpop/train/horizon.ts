// A file of its own, so that `run` can forecast without loading the learners.

/** How many days ahead to forecast, when neither --horizon nor a saved model says. */
export const defaultHorizonDays = 7;
