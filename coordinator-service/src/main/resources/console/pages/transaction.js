import {get} from '../api.js';
import {confirm} from '../confirm.js';
import {h} from '../dom.js';
import {count, span} from '../format.js';
import {badge, card, table, time} from '../parts.js';
import {ACTION_COLUMNS} from './activity.js';
import {mending} from './mending.js';
import {timeline} from './timeline.js';

const MOST_TROUBLES = 10;

const COMMANDS = {
  rollback: {
    label: 'Roll back',
    question: 'Roll this transaction back?',
    effect: 'All of its branches are undone, and its application can no longer commit it.',
    dangerous: true,
    done: 'The rollback has begun.',
  },
  pause: {
    label: 'Pause retries',
    question: 'Pause its retries?',
    effect: 'The coordinator stops trying to finish its branches until someone resumes. It keeps its locks.',
    done: 'Retries are paused.',
  },
  resume: {
    label: 'Resume retries',
    question: 'Resume its retries?',
    effect: 'The coordinator tries again to finish its branches.',
    done: 'Retries are resumed.',
  },
};

function summary(it, undecided, commands) {
  const fact = (label, value) => value && h('div', h('dt', label), h('dd', value));
  return h('section.card.summary',
    h('header',
      h('div', h('h2', h('span.prose', it.name || 'Unnamed'), badge(it.status), it.paused && badge('PAUSED', 'Retries paused')), h('code.muted', it.xid)),
      h('div.aside', commands)),
    h('dl.facts',
      fact('Begun by', it.initiator),
      fact('Began', time(it.beganAt)),
      fact(it.endedAt ? 'Took' : 'Open for', span(it.beganAt, it.endedAt)),
      undecided && fact('Times out', time(it.deadline)),
      it.lockCount > 0 && fact('Locks', h('a', {href: `#/locks?xid=${it.xid}`}, count(it.lockCount))),
      fact('Reason for the rollback', it.rollbackReason)));
}

export function transaction({xid, user, refresh}) {
  const path = `transactions/${encodeURIComponent(xid)}`;
  const operator = user.role === 'operator';
  const mend = mending(path, operator, refresh);
  return {
    async load() {
      const [it, actions] = await Promise.all([get(path), get('actions', {xid})]);
      const undecided = ['ACTIVE', 'ROLLBACK_ONLY'].includes(it.status);
      const name = undecided ? 'rollback' : it.paused ? 'resume' : 'pause';
      const command = operator && !it.endedAt && h('button', {
        onclick: () => confirm({...COMMANDS[name], path: `${path}/${name}`, subject: `${it.name} ${it.xid}`}).then(refresh),
      }, COMMANDS[name].label);
      const troubled = it.branches.filter(branch => ['BLOCKED', 'FAILING'].includes(branch.state));
      return [
        summary(it, undecided, command),
        h('div.stack', troubled.slice(0, MOST_TROUBLES).map(branch => mend(it, branch))),
        timeline(it),
        actions.total > 0 && card('What operators did', null, table(actions.items, '', ACTION_COLUMNS)),
      ];
    },
  };
}
