import type { Command } from 'commander';
import type { Perform } from '../../../terminal/command.ts';
import { addExamples } from '../../../terminal/examples.ts';
import { integerIn } from '../../../terminal/parsers.ts';
import { loadArtists } from '../artists/dictionary.ts';
import { explainDictionary, explainMatch } from '../artists/explain.ts';
import { listOutcome, matchOutcome } from './artists-output.ts';

interface Options {
  channel?: string;
  channelId?: string;
  channelTitle?: string;
  duration?: number;
  artists?: string;
}

export function define(command: Command, perform: Perform): void {
  command
    .argument('[title...]', "a video's title; without one, the acts are listed")
    .option('--channel-id <id>', "the id of the video's channel")
    .option('--channel-title <name>', "the name of the video's channel")
    .option('--channel <id or name>', 'either of the two')
    .option('--duration <seconds>', "the video's length, which helps to tell its kind", integerIn(0))
    .option('--artists <file>', 'more acts, names and channels, as JSON or CSV');
  addExamples(command, [
    'artists "뉴진스가 돌아왔다 #NewJeans"',
    'artists "I watched it twice"',
    'artists Supernova --channel-title "aespa - Topic"',
    'artists',
  ]);
  perform<Options>(command, async (context, options, words) => {
    const dictionary = await loadArtists(context, options.artists);
    const { channel = null, channelId = channel, channelTitle = channel } = options;
    const hasChannel = channelId !== null || channelTitle !== null;
    if (words.length === 0 && !hasChannel) return listOutcome(explainDictionary(dictionary));
    const video = { title: words.join(' '), channelId, channelTitle };
    return matchOutcome(explainMatch(dictionary, video, options.duration ?? null), hasChannel);
  });
}
