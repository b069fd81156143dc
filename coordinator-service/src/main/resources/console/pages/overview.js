import {get, query} from '../api.js';
import {chart, legend} from '../chart.js';
import {h} from '../dom.js';
import {count, duration, plural, span} from '../format.js';
import {badge, card, chips, notice, table, transactionLink} from '../parts.js';

const JOURNALS = {FILE: 'File', CLUSTER: 'Raft cluster', DATABASE: 'Database'};
const RATES = [
  {label: 'Committed', member: 'committedPerSecond', tone: 'info'},
  {label: 'Rolled back', member: 'rolledBackPerSecond', tone: 'warn'},
];
const DURATIONS = [
  {label: 'Median', member: 'medianMillis', tone: 'info'},
  {label: '99th percentile', member: 'p99Millis', tone: 'warn'},
];

const tile = (label, value, note, href, kind = 'plain') =>
  h(`a.card.tile.${kind}`, {href}, h('span.label', label), h('strong', value), h('span.note', {title: note}, note));

function tiles({open, blocked, failing, locks, waiters, oldest, lastMinute}) {
  return h('div.tiles',
    tile('Commits a second', count(lastMinute.committedPerSecond), `${count(lastMinute.rolledBackPerSecond)} rolled back`, '#/transactions?status=ENDED'),
    tile('Median duration', duration(lastMinute.medianMillis), `p99 ${duration(lastMinute.p99Millis)}`, '#/transactions?status=ENDED'),
    tile('Open', count(open), `${plural(locks, 'lock')}, ${count(waiters)} waiting`, '#/transactions?status=OPEN'),
    tile('Oldest open', span(oldest?.beganAt), oldest ? oldest.name || oldest.xid : 'None is open', oldest && `#/transactions/${oldest.xid}`),
    tile('Blocked', count(blocked), `${count(failing)} failing`, '#/transactions?status=BLOCKED', blocked ? 'bad' : 'plain'));
}

function attention({items, total}) {
  return card('Needs attention', total > items.length && `The first ${items.length} of ${count(total)}`,
    table(items, 'No rollback is blocked, and no branch is failing.', {
      Transaction: it => transactionLink(it.transaction),
      State: it => [badge(it.branch.state), it.transaction.paused && badge('PAUSED')],
      Resource: it => chips([it.branch.resource]),
      Cause: it => h('span.clamp', {title: it.branch.detail}, it.branch.detail),
      '#For': it => span(it.since),
    }));
}

function resources({resources, clients}) {
  return card('Resources', plural(clients, 'client'), table(resources, 'No application has connected yet.', {
    Resource: it => h('a', {href: `#/transactions${query({resource: it.name})}`}, it.name),
    'Served by': it => (it.instances.length
      ? [chips(it.instances.slice(0, 4)), it.instances.length > 4 && h('span.muted', ` and ${it.instances.length - 4} more`)]
      : badge('UNREACHABLE', 'No instance')),
    '#Undo backlog': it => count(it.undoBacklog),
  }));
}

function coordinator(node) {
  const state = !node.leads ? badge('FOLLOWER', node.journal === 'DATABASE' ? 'Standby' : 'Not leading') : badge(node.notReadyBecause ? 'NOT_READY' : 'READY');
  return card('Coordinator', state,
    h('dl.facts',
      h('div', h('dt', 'Journal'), h('dd', JOURNALS[node.journal])),
      node.coordinatorId && h('div', h('dt', 'Id'), h('dd', h('code', node.coordinatorId)))),
    node.members.length > 0 && table(node.members, '', {
      Member: it => [it.name, it.self && h('span.muted', ' (this node)')],
      Address: it => h('code', it.address),
      Role: it => badge(it.role),
    }));
}

/** Only the leader knows the transactions, and its HTTP port is not known here. */
function elsewhere({leaderAddress, notReadyBecause}) {
  if (!leaderAddress) return notice('warn', notReadyBecause, ' No leader is known at present.');
  return notice('info', 'This node does not lead, so it has no transactions to show. Open the console of the node whose clients connect to ',
    h('code', leaderAddress), '. If this node takes over, they appear here.');
}

export const overview = () => ({
  async load() {
    const all = await get('overview');
    if (!all.node.leads) return [elsewhere(all.node), coordinator(all.node)];
    const troubles = await get('troubles', {limit: 8});
    return [
      h('div.stack', all.node.notReadyBecause && notice('warn', all.node.notReadyBecause), tiles(all)),
      attention(troubles),
      h('div.pair',
        card('Transactions a second', legend(RATES), chart(all.history, RATES, count)),
        card('Duration', legend(DURATIONS), chart(all.history, DURATIONS, duration))),
      h('div.pair', resources(all), coordinator(all.node)),
    ];
  },
});
