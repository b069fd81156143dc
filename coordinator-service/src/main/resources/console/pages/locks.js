import {get} from '../api.js';
import {h} from '../dom.js';
import {count, span, tableName} from '../format.js';
import {badge, card, chips, field, filters, pager, table, transactionLink} from '../parts.js';

const key = it => h('code', `${tableName(it.key)} (${it.key.columns.join(', ')})`);

export const locks = () => ({
  filters: filters('locks', field('table', 'Held on table'), field('resource', 'Resource'), field('xid', 'Whole XID')),

  async load(parameters) {
    const {waits: offset, ...ofLocks} = parameters;
    const [waits, held] = await Promise.all([get('waits', {offset}), get('locks', ofLocks)]);
    return [
      card('Waiting', 'Longest first',
        table(waits.items, 'Nobody is waiting for a lock.', {
          Transaction: transactionLink,
          'Waits for': it => h('div.stack.tight', it.waitsFor.map(transactionLink)),
          Resource: it => chips([it.key.resource]),
          Key: key,
          '#For': it => span(it.since),
        }),
        pager(waits, 'locks', parameters, 'waits')),
      card('Held', 'By transaction, key and mode',
        table(held.items, 'No such lock is held.', {
          Holder: transactionLink,
          Resource: it => chips([it.key.resource]),
          Key: key,
          Mode: it => badge(it.mode),
          '#Locks': it => count(it.count),
        }),
        pager(held, 'locks', parameters)),
    ];
  },
});
