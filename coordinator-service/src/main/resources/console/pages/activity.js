import {get} from '../api.js';
import {h} from '../dom.js';
import {badge, card, chips, pager, table, time, transactionLink} from '../parts.js';

const VERBS = {
  ROLL_BACK: 'Roll back',
  PAUSE: 'Pause retries',
  RESUME: 'Resume retries',
  RETRY: 'Retry',
  KEEP: 'Keep present data',
  RESTORE: 'Restore before image',
  SETTLE: 'Mark as settled',
};

export const ACTION_COLUMNS = {
  When: it => time(it.at),
  Who: it => it.user,
  What: it => [VERBS[it.verb], it.resource && [' ', chips([it.resource])]],
  Result: it => h('span', {title: it.detail}, badge(it.result, it.result === 'CHANGED' ? 'Refused: rows changed' : undefined)),
  Comment: it => h('span.prose', it.comment),
};

export const activity = () => ({
  async load(parameters) {
    const actions = await get('actions', parameters);
    return card('What operators did', 'Newest first',
      table(actions.items, 'No operator has changed anything yet.', {Transaction: transactionLink, ...ACTION_COLUMNS}),
      pager(actions, 'activity', parameters));
  },
});
