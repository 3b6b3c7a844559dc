import { plural } from '../../../runtime/language.ts';
import type { Child } from '../../../web/browser/dom.ts';
import { decimal, percent, whole } from '../../../web/browser/format.ts';
import { type Column, minor, numberColumn, table } from '../../../web/browser/table.ts';
import { link, notice, panel, quiet } from '../../../web/browser/widgets.ts';
import type { Dispatch, EmptyStop, RiskyStop, Stop } from '../dispatch/dispatch.ts';
import { emptyOrderText, rankingText, sinceText, stationName, surplusText } from '../dispatch/words.ts';
import { stationAddress } from './station-map.ts';

function stopTable<Row extends Stop>(id: string, rows: Row[], own: Column<Row>[]): HTMLElement {
  const drop: Column<Stop> = minor(numberColumn('usual_drop', 'Usual drop', decimal));
  const surplus: Column<Stop> = {
    key: 'nearest_surplus',
    label: 'Nearest surplus',
    kind: 'prose',
    value: surplusText,
  };
  const columns: Column<Row>[] = [
    {
      key: 'stt_id',
      label: 'Station',
      kind: 'prose',
      name: stationName,
      show: (row) => link(stationAddress(row), stationName(row)),
    },
    ...own,
    ...(rows.some((row) => row.usual_drop !== null) ? [drop] : []),
    ...(rows.some((row) => row.nearest_surplus) ? [surplus] : []),
  ];
  return table({ id, columns, rows, shown: 5 });
}

export function dispatchPanels(dispatch: Dispatch): Child {
  const { snapshot_at, stations, closed, empty, at_risk, warnings, ranked_by } = dispatch;
  const since: Column<EmptyStop> = {
    key: 'since',
    label: 'Since',
    show: (row) => sinceText(row, dispatch),
  };
  const risk = [numberColumn<RiskyStop>('bikes', 'Bikes'), numberColumn<RiskyStop>('chance', 'Chance', percent)];
  const counted = `${whole(empty.length)} of ${plural(stations, 'station')} at ${snapshot_at.slice(0, 16)}`;
  const note = `${counted}${empty.length > 1 ? `: ${emptyOrderText(dispatch)}` : ''}.${closed > 0 ? ` ${whole(closed)} more closed.` : ''}`;
  return [
    warnings.length > 0 && notice(warnings.join(' ')),
    panel(
      { id: 'empty', title: 'Empty stations', note },
      empty.length > 0 ? stopTable('empty', empty, [since]) : quiet('Every open station has a bike.'),
    ),
    at_risk.length > 0 &&
      panel(
        {
          id: 'at-risk',
          title: 'At risk within the hour',
          note: `Those that may run out: ${rankingText(dispatch)}.`,
        },
        stopTable('at-risk', at_risk, ranked_by === 'bikes' ? risk.slice(0, 1) : risk),
      ),
  ];
}
