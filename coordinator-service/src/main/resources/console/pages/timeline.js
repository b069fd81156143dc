// A transaction's branches on one axis of time.

import {now} from '../api.js';
import {h} from '../dom.js';
import {count, duration, plural, span} from '../format.js';
import {badge, card, chips, empty, table, tone} from '../parts.js';

const KINDS = {AT: 'AT', TCC: 'TCC', XA: 'XA', SAGA: 'Saga'};
const LABELS = {KEPT: 'Present data kept', RESTORED: 'Restored by an operator', SETTLED: 'Settled by hand'};

/** The share of the axis that the time before the decision gets, at least and at most. */
const SHARES = [0.35, 0.85];

/** Phase one often takes milliseconds and a blocked phase two hours, so each has its own scale. */
function axis(it) {
  const start = Date.parse(it.beganAt);
  const end = it.endedAt ? Date.parse(it.endedAt) : now();
  const decided = it.decidedAt ? Date.parse(it.decidedAt) : end;
  const share = !it.decidedAt ? 1 : Math.min(SHARES[1], Math.max(SHARES[0], (decided - start) / Math.max(1, end - start)));
  const part = (time, from, to) => Math.min(1, Math.max(0, (time - from) / Math.max(1, to - from)));
  return {
    share,
    first: time => share * part(Date.parse(time), start, decided),
    second: time => share + (1 - share) * (time ? part(Date.parse(time), decided, end) : 1),
  };
}

const percent = share => `${(share * 100).toFixed(2)}%`;

function track(it, branch, {share, first, second}) {
  if (!it.beganAt || !branch.registeredAt) return h('span.muted', 'Not known');
  const bar = (kind, from, to) => h(`span.bar.${kind}`, {style: {left: percent(from), width: percent(to - from)}});
  const told = `Registered after ${span(it.beganAt, branch.registeredAt)}`
    + (branch.finishedAt ? `, finished after ${span(it.beganAt, branch.finishedAt)}` : '');
  return h('div.track', {role: 'img', title: told, 'aria-label': told},
    bar('info', first(branch.registeredAt), share),
    it.decidedAt && [
      bar(`${tone(branch.state)}${branch.finishedAt ? '' : '.running'}`, share, second(branch.finishedAt)),
      h('span.decision', {style: {left: percent(share)}}),
    ]);
}

export function timeline(it) {
  if (!it.branches.length) {
    return card('Timeline', null, empty(!it.endedAt ? 'It has no branch yet.' : 'It had no branches, or they are no longer remembered.'));
  }
  const scale = axis(it);
  const phases = it.beganAt && it.decidedAt && `Decided after ${span(it.beganAt, it.decidedAt)}, then ${span(it.decidedAt, it.endedAt)} in phase two`;
  const partial = it.branches.length < it.branchCount && `${count(it.branches.length)} of ${plural(it.branchCount, 'branch', 'branches')}`;
  return h('div.timeline', card('Timeline', [partial, phases].filter(Boolean).join(' · '), table(it.branches, '', {
    Application: branch => branch.application || '–',
    Resource: branch => h('span', {title: `Branch ${branch.id}`}, chips([branch.resource])),
    Kind: branch => [KINDS[branch.kind], branch.action && [' ', h('span.hint', branch.action)]],
    '#Joined': branch => (it.beganAt && branch.registeredAt ? `+${duration(Date.parse(branch.registeredAt) - Date.parse(it.beganAt))}` : '–'),
    [it.decidedAt ? 'Before and after the decision' : 'Until now']: branch => track(it, branch, scale),
    State: branch => badge(branch.state, LABELS[branch.state]),
  })));
}
