// A line chart of the last ten minutes.

import {now} from './api.js';
import {h, svg} from './dom.js';

const WINDOW_MILLIS = 600_000;

/** A round number whose half is round too. */
function ceiling(value) {
  const power = 10 ** Math.floor(Math.log10(value));
  return [1, 2, 4, 6, 10].map(factor => factor * power).find(top => top >= value);
}

/** Each series has a label, a tone and the name of a member of the samples. */
export function chart(samples, series, format) {
  const top = ceiling(Math.max(1, ...series.flatMap(({member}) => samples.map(sample => sample[member] ?? 0))));
  const point = (sample, member) => {
    const x = 1 - (now() - Date.parse(sample.at)) / WINDOW_MILLIS;
    return `${(Math.min(1, Math.max(0, x)) * 100).toFixed(2)} ${(100 - (sample[member] / top) * 100).toFixed(2)}`;
  };
  // A gap stays a gap, and "h0" makes a dot of a sample that has no neighbour.
  const line = member => samples
    .map((sample, i) => (sample[member] == null ? '' : `${samples[i - 1]?.[member] == null ? 'M' : 'L'}${point(sample, member)}h0`))
    .join('');
  const peaks = series.map(({label, member}) => `${label}: at most ${format(Math.max(0, ...samples.map(sample => sample[member] ?? 0)))}`);
  return h('div.chart',
    h('div.y', [top, top / 2, 0].map(value => h('span', format(value)))),
    svg('svg', {viewBox: '0 0 100 100', preserveAspectRatio: 'none', role: 'img', 'aria-label': peaks.join('. ')},
      svg('path', {class: 'grid', d: 'M0 0H100M0 50H100M0 100H100'}),
      series.toReversed().map(({member, tone}) => svg('path', {class: `line ${tone}`, d: line(member)}))),
    h('div.x', h('span', '10 min ago'), h('span', '5 min ago'), h('span', 'now')));
}

export const legend = series => series.map(({label, tone}) => h(`span.legend.${tone}`, label));
