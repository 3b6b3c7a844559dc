import * as Plot from '@observablehq/plot';
import { plural } from '../../../runtime/language.ts';
import { navigate, withFilters } from '../../../web/browser/address.ts';
import { chart, tip } from '../../../web/browser/chart.ts';
import { whole } from '../../../web/browser/format.ts';
import { legend, panel, quiet } from '../../../web/browser/widgets.ts';
import type { Station } from '../api/index.ts';
import { stationName } from '../dispatch/words.ts';

const shades = 5;

export const stationAddress = (station: Pick<Station, 'stt_id'>): string =>
  `${withFilters({ station: station.stt_id })}#station`;

/** Each shade's lower bound: 0, 1, then quantiles, since a few stations have most of the rentals. */
function shadeFloors(stations: Station[]): number[] {
  const counts = stations
    .map(({ rentals }) => rentals)
    .filter((rentals) => rentals > 0)
    .sort((a, b) => a - b);
  const quantiles =
    counts.length === 0 ? [] : [0.5, 0.8, 0.95].map((share) => counts[Math.floor(share * counts.length)]!);
  return [...new Set([0, 1, ...quantiles])];
}

/** Stations by their coordinates alone: map tiles would need another host. */
export function stationMap(stations: Station[], chosenId: string | undefined): HTMLElement {
  // The API gives 0, 0 for a station that it cannot place.
  const placed = stations.filter(({ latitude, longitude }) => latitude && longitude).reverse();
  const unplaced = stations.length - placed.length;
  const note = `By coordinates, with north at the top.${unplaced > 0 ? ` ${plural(unplaced, 'station')} without any left out.` : ''}`;
  const caption = { id: 'map', title: 'Rentals by station', note, size: 'two-thirds' } as const;
  if (placed.length === 0) return panel(caption, quiet('No station has coordinates.'));

  const floors = shadeFloors(stations);
  const colourAt = (step: number): string => `var(--heat-${Math.round((step * (shades - 1)) / (floors.length - 1))})`;
  const stepOf = ({ rentals }: Station): number =>
    Math.max(
      0,
      floors.findLastIndex((floor) => rentals >= floor),
    );
  const labelAt = (step: number): string => {
    const [floor, next] = [floors[step]!, floors[step + 1]];
    if (next === undefined) return `${whole(floor)} or more`;
    return next - floor === 1 ? whole(floor) : `${whole(floor)}–${whole(next - 1)}`;
  };
  // A little land around each station keeps the scale finite when there is only one.
  const coordinates = placed.flatMap((row) =>
    [-0.002, 0.002].map((pad) => [row.longitude! + pad, row.latitude! + pad]),
  );
  const point = { x: 'longitude', y: 'latitude' };
  const map = chart(
    'Stations at their coordinates, coloured by rentals',
    (width) => {
      const radius = Math.min(5, Math.max(1.3, width / Math.sqrt(placed.length) / 6.5));
      return {
        height: Math.min(440, width * 0.85),
        marginTop: 8,
        marginRight: 8,
        marginBottom: 8,
        marginLeft: 8,
        projection: { type: 'mercator', domain: { type: 'MultiPoint', coordinates }, clip: false },
        r: { type: 'identity' },
        marks: [
          Plot.dot(placed, {
            ...point,
            fill: (row) => colourAt(stepOf(row)),
            r: (row) => radius * (1 + stepOf(row) / 4),
            sort: null,
          }),
          Plot.dot(
            placed.filter(({ stt_id }) => stt_id === chosenId),
            { ...point, stroke: 'var(--ink)', r: radius * 2 + 4 },
          ),
          tip(placed, {
            ...point,
            title: (row) => `${stationName(row)}\n${plural(row.rentals, 'rental')}, ${plural(row.returns, 'return')}`,
          }),
        ],
      };
    },
    (station) => navigate(stationAddress(station as Station)),
  );
  return panel(caption, map, legend(floors.map((_, step) => [colourAt(step), labelAt(step)])));
}
