import labelsCsv from './labels.csv?raw';

/** A company's channel, which carries the releases of many acts. */
export interface LabelChannel {
  channelId: string;
  name: string;
  role: 'label' | 'distributor';
  /** Keys of the acts known to release there. A distributor carries any act, and lists none. */
  acts: string[];
}

export function labelChannels(): LabelChannel[] {
  const [, ...lines] = labelsCsv.trim().split(/\r?\n/);
  return lines.map((line) => {
    const [name = '', role, channelId = '', acts] = line.split(',');
    return { channelId, name, role: role === 'label' ? role : 'distributor', acts: acts ? acts.split('|') : [] };
  });
}

/** The labels' channels that are known to carry an act's releases. */
export function labelChannelsOf(key: string): LabelChannel[] {
  return labelChannels().filter(({ acts }) => acts.includes(key));
}
