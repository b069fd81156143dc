import {get} from '../api.js';
import {h} from '../dom.js';
import {count, span, words} from '../format.js';
import {badge, card, chips, field, filters, pager, table, time, transactionLink} from '../parts.js';

const STATUSES = ['OPEN', 'ENDED', 'BLOCKED', 'ACTIVE', 'ROLLBACK_ONLY', 'COMMITTING', 'ROLLING_BACK', 'COMMITTED', 'ROLLED_BACK'];

export const transactions = () => ({
  filters: filters('transactions',
    field('q', 'XID or name'),
    field('resource', 'Resource'),
    h('select', {name: 'status', 'aria-label': 'Status'},
      h('option', {value: ''}, 'Any status'),
      STATUSES.map(status => h('option', {value: status}, words(status))))),

  async load(parameters) {
    const found = await get('transactions', parameters);
    return card(null, null,
      table(found.items, 'No open or recently ended transaction matches.', {
        Transaction: transactionLink,
        Status: it => [badge(it.status), it.paused && badge('PAUSED')],
        Resources: it => chips(it.resources),
        '#Branches': it => count(it.branchCount),
        '#Began': it => time(it.beganAt),
        '#Duration': it => span(it.beganAt, it.endedAt),
      }),
      pager(found, 'transactions', parameters));
  },
});
