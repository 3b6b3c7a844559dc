import { expect, test } from 'vitest';
import { videoIdIn } from '../../src/pipelines/kpop/release/catalog.ts';
import { hostCheck } from '../../src/ui/hosts.ts';

test('finds the id in every usual form of a link', () => {
  const id = '-bcDEF_1234';
  const links = [
    id,
    `https://www.youtube.com/watch?v=${id}`,
    `youtube.com/watch?list=PL1&v=${id}&t=5s`,
    `HTTP://m.youtube.com/watch?v=${id}#comments`,
    `https://music.youtube.com/watch?v=${id}`,
    `https://youtu.be/${id}?si=share`,
    `https://www.youtube.com/shorts/${id}/`,
    `https://www.youtube.com/live/${id}?feature=share`,
    `https://www.youtube-nocookie.com/embed/${id}`,
  ];
  expect(links.map(videoIdIn)).toEqual(links.map(() => id));
  const others = ['https://www.youtube.com/@aespa', 'https://youtu.be/', `https://notyoutube.com/watch?v=${id}`, '/ /'];
  expect(others.map(videoIdIn)).toEqual(others.map(() => undefined));
});

test('on loopback, only loopback names and those allowed are ours', () => {
  const isOurs = hostCheck('127.0.0.1', ['Dash.example']);
  const ours = ['localhost:8501', 'LOCALHOST', '127.0.0.1:9000', '[::1]:8501', 'dash.example'];
  expect(ours.filter(isOurs)).toEqual(ours);
  const others = ['other.example', 'localhost.other.example', 'localhost@other.example', '192.0.2.1', '', undefined];
  expect(others.filter(isOurs)).toEqual([]);
});

test('when shared, any address is ours but a strange name is not', () => {
  const isOurs = hostCheck('0.0.0.0', []);
  expect(['192.0.2.1:8501', '[2001:db8::1]', 'other.example', '192.0.2.1.other.example'].map(isOurs)).toEqual([
    true,
    true,
    false,
    false,
  ]);
});
