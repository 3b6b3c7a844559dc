import * as Plot from '@observablehq/plot';
import { fill, h, isInteractive } from './dom.ts';
import { compact } from './format.ts';
import { language } from './language.ts';

/** Okabe and Ito's colours, which colour-blind readers can tell apart. theme.css has them for each theme. */
export const seriesColour = (index: number): string => `var(--series-${(index % 6) + 1})`;

const fileWidth = 480;

/** A plot that is drawn again whenever its place changes width. Colours are CSS variables, so themes need no redraw. */
export function chart(
  description: string,
  optionsFor: (width: number) => Plot.PlotOptions,
  onPick?: (datum: unknown) => void,
): HTMLElement {
  const { height = 240 } = optionsFor(fileWidth);

  function plotAt(width: number): Element {
    const margins = { marginLeft: 52, marginTop: 26, marginRight: 20, marginBottom: 38 };
    const plot = Plot.plot({ document, width, height, ...margins, ariaLabel: description, ...optionsFor(width) });
    // The content security policy allows no inline stylesheet. widgets.css stands in for Plot's.
    plot.querySelector('style')?.remove();
    plot.setAttribute('role', 'img');
    if (onPick) plot.addEventListener('click', () => plot.value && onPick(plot.value));
    return plot;
  }

  if (!isInteractive) return h('div.chart', {}, plotAt(fileWidth));
  const holder = h('div.chart', { style: { 'min-height': `${height}px` } });
  let drawnWidth = 0;
  function draw(): void {
    if (holder.clientWidth === drawnWidth || holder.clientWidth === 0) return;
    drawnWidth = holder.clientWidth;
    fill(holder, plotAt(drawnWidth)).style.removeProperty('min-height');
  }
  new ResizeObserver(() => requestAnimationFrame(draw)).observe(holder);
  return holder;
}

/** What a reader sees on pointing at the nearest datum. */
export function tip<Datum>(
  data: readonly Datum[],
  options: { x: Plot.ChannelValue; y: Plot.ChannelValue; title(datum: Datum): string },
  pointer = Plot.pointer,
): Plot.Markish {
  return isInteractive ? Plot.tip(data, pointer(options)) : null;
}

/** Ticks for a count: whole numbers only. */
export function countTick(value: number): string {
  return Number.isInteger(value) ? compact(value) : '';
}

/** An axis of days. Left alone, Plot would divide a short range into hours. */
export function dayAxis(days: readonly string[], width: number): Plot.ScaleOptions {
  const spanDays = (Date.parse(days.at(-1)!) - Date.parse(days[0]!)) / 86_400_000;
  const ticks = Math.round(width / 90);
  return {
    type: 'utc',
    label: null,
    inset: 8,
    ...(spanDays <= ticks ? { ticks: 'day', tickFormat: '%b %-d' } : { ticks }),
    ...(language === 'ko' && { tickFormat: spanDays > 365 ? '%Y년 %-m월' : '%-m/%-d' }),
  };
}

/** A line with no axes, broken where a value is null. It is drawn by hand, since a table may hold hundreds. */
export function sparkline(values: readonly (number | null)[] = []): Element {
  const element = (tag: string, attributes: Record<string, string>): Element => {
    const made = document.createElementNS('http://www.w3.org/2000/svg', tag);
    for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
    return made;
  };
  const highest = Math.max(...values.map((value) => value ?? 0)) || 1;
  const last = Math.max(1, values.length - 1);
  const attributes = { class: 'sparkline', viewBox: `0 0 ${last} 20`, preserveAspectRatio: 'none' };
  const svg = element('svg', { ...attributes, 'aria-hidden': 'true' });
  const stretches: [x: number, y: string][][] = [[]];
  for (const [day, value] of values.entries()) {
    if (value === null) stretches.push([]);
    else stretches.at(-1)!.push([day, (19 - (18 * value) / highest).toFixed(1)]);
  }
  for (const stretch of stretches.filter(({ length }) => length > 0)) {
    const [x, y] = stretch[0]!;
    // A single day gets a short dash.
    const line: typeof stretch =
      stretch.length > 1
        ? stretch
        : [
            [x - 0.3, y],
            [x + 0.3, y],
          ];
    const points = line.join(' ');
    const area = `${line[0]![0]},20 ${points} ${line.at(-1)![0]},20`;
    svg.append(element('polygon', { points: area }), element('polyline', { points }));
  }
  return svg;
}
