// A real S3 server and Kafka broker, and stand-ins for the two public APIs, all on loopback.
import { startKafka } from '../services/peers/kafka.ts';
import { startS3 } from '../services/peers/s3.ts';
import { apiRow, startSeoulApi } from '../support/seoul.ts';
import { startYouTube } from '../support/youtube.ts';
import { reviews, snapshots, videos } from './inputs.ts';

export async function startServices(withKafka: boolean) {
  const s3 = await startS3();
  const kafka = withKafka ? await startFilledKafka() : undefined;
  const seoul = await startSeoulApi([[apiRow(1, 3), apiRow(2, 9), apiRow(9, 0)]]);
  const youtube = await startYouTube(videos);
  youtube.quota = { units: Infinity, searches: Infinity };
  return {
    s3,
    env: { ...youtube.env, ...seoul.env, ...(kafka && { KAFKA_BROKERS: kafka.brokers }) },
    stop: () => Promise.all([s3.stop(), kafka?.stop(), seoul.stop(), youtube.close()]),
  };
}

async function startFilledKafka() {
  const kafka = await startKafka();
  const report = { job_id: 'job-0001', step: 'collection', status: 'done', expected_count: 16 };
  await kafka.produce('bicycle', snapshots(4).trim().split('\n'));
  await kafka.produce('review', reviews(0).trim().split('\n'));
  await kafka.produce('job-control-topic', [JSON.stringify(report)]);
  return kafka;
}
