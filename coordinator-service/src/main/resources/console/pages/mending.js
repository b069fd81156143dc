// A branch that is blocked or failing: why, its rows, and the ways out.

import {get} from '../api.js';
import {confirm} from '../confirm.js';
import {h} from '../dom.js';
import {count, plural} from '../format.js';
import {badge, empty, notice, tone} from '../parts.js';

const WAYS = {
  retry: {
    label: 'Retry',
    question: 'Try this branch again?',
    effect: 'One ordinary attempt, now. It overwrites nobody’s work, and succeeds if the cause has gone.',
    done: 'The branch is finished.',
  },
  keep: {
    label: 'Keep present data',
    question: 'Keep the present data?',
    effect: 'Every row of this branch stays as it is now, including those without a conflict, and its before images are deleted. '
      + 'The other branches are still rolled back, so the data may need a correction afterwards.',
    dangerous: true,
    done: 'The present data was kept.',
  },
  restore: {
    label: 'Restore before image',
    question: 'Restore the before image anyway?',
    effect: 'The before values are written over the present ones. What others wrote to these columns is lost.',
    dangerous: true,
    done: 'The before image was restored.',
  },
  settle: {
    label: 'Mark as settled',
    question: 'Mark this branch as settled by hand?',
    effect: 'The coordinator stops trying, and takes your word that the work is done.',
    dangerous: true,
    done: 'The branch is marked as settled.',
  },
};

const BEFORE_SETTLING = {
  AT: 'No row is restored, and its undo row stays until you delete it.',
  TCC: 'Confirm or cancel the reservation yourself first.',
  SAGA: 'Compensate the step yourself first.',
  XA: 'Commit or roll back the prepared transaction in the database first.',
};

/** Characters that would hide or reorder text are shown by their code. */
function visible(text) {
  return text.split(/([\p{Cc}\p{Cf}\p{Zl}\p{Zp}])/u)
    .map((part, i) => (i % 2 ? h('span.special', `U+${part.codePointAt(0).toString(16).toUpperCase().padStart(4, '0')}`) : part));
}

function value(exists, text) {
  if (!exists) return h('span.special', 'no row');
  if (text == null) return h('span.special', 'NULL');
  return text === '' ? h('span.special', 'empty') : h('span.value', visible(text));
}

function rowsTable({rows}) {
  const headings = [['Column'], ['Before', 'what a rollback restores'], ['After', 'what the branch wrote'], ['Present', 'in the database now']];
  return h('div.scroll.rows', {tabindex: 0, role: 'region', 'aria-label': 'The branch’s rows'}, h('table',
    h('thead', h('tr', headings.map(([heading, note]) => h('th', {scope: 'col'}, heading, note && [' ', h('span.hint', note)])))),
    rows.map(row => h('tbody',
      h('tr', h('th.row', {colspan: 4, scope: 'rowgroup'}, h('code', visible(row.table)), ' ', h('code.muted', visible(row.key)), ' ', row.conflicts && badge('CONFLICT'))),
      row.columns.map(column => h(column.conflicts || row.existsNow !== row.existedAfter ? 'tr.conflict' : 'tr',
        h('th', {scope: 'row'}, h('code', visible(column.name))),
        h('td', value(row.existedBefore, column.before)),
        h('td', value(row.existedAfter, column.after)),
        h('td', value(row.existsNow, column.present), column.conflicts && [' ', h('span.hint', 'someone else’s write')])))))));
}

/** A TCC or saga branch has the arguments of its step in place of rows. */
const argumentsOf = ({rows}) => h('dl.facts', rows.flatMap(row => row.columns).map(column =>
  h('div', h('dt', visible(column.name)), h('dd', value(true, column.present ?? column.after)))));

/** Rows are read once, and again only on request: a resolution applies to exactly what is on the screen. */
export function mending(path, operator, refresh) {
  const inspections = new Map();

  async function inspect(branch) {
    inspections.set(branch.id, {});
    const [{value: rows, reason: failure}] = await Promise.allSettled([get(`${path}/branches/${branch.id}/rows`)]);
    inspections.set(branch.id, {rows, failure});
    refresh();
  }

  return (transaction, branch) => {
    const hasRows = branch.kind === 'AT' && branch.state === 'BLOCKED';
    const hasArguments = branch.kind === 'TCC' || branch.kind === 'SAGA';
    const readable = hasRows || hasArguments;
    if (readable && operator && !inspections.has(branch.id)) inspect(branch);
    const {rows, failure} = (readable && inspections.get(branch.id)) || {};
    const shown = hasRows ? rows : undefined;

    async function ask(way) {
      const sent = await confirm({
        ...WAYS[way],
        ...(way === 'settle' && {effect: `${WAYS.settle.effect} ${BEFORE_SETTLING[branch.kind]}`}),
        subject: `${transaction.name || transaction.xid}, on ${branch.resource}${shown ? `: ${plural(shown.totalRows, 'row')}` : ''}`,
        path: `${path}/branches/${branch.id}/${way}`,
        fingerprint: shown?.fingerprint,
      });
      if (sent) {
        inspections.delete(branch.id);
        refresh();
      }
    }

    function evidence() {
      const what = hasRows ? 'rows' : 'arguments';
      if (!operator) return empty('An operator can look closer and resolve this.');
      if (failure) return notice('warn', `The ${what} cannot be read. `, failure.message);
      if (shown) return [shown.detail && shown.detail !== branch.detail && h('p.cause.muted', `Now: ${shown.detail}`), rowsTable(shown)];
      return rows ? argumentsOf(rows) : readable && empty(`Asking the application for the ${what}…`);
    }

    const ways = shown ? ['retry', 'keep', 'restore'] : hasRows && !failure ? [] : ['retry', 'settle'];
    const doing = transaction.status === 'COMMITTING' ? 'commit' : 'rollback';
    const state = branch.state === 'BLOCKED' ? 'is blocked' : transaction.paused ? 'is paused' : 'keeps failing';
    return h(`section.card.trouble.${tone(branch.state)}`,
      h('header', h('h2', `The ${doing} ${state} on ${branch.resource}`), h('div.aside', plural(branch.attempts, 'attempt'))),
      h('p.cause', branch.detail),
      h('div', evidence()),
      operator && h('footer',
        h('span.muted', shown && `${count(shown.rows.length)} of ${plural(shown.totalRows, 'row')}, conflicts first`),
        readable && h('button.quiet', {onclick: () => inspect(branch)}, 'Read again'),
        ways.map(way => h('button', {onclick: () => ask(way)}, WAYS[way].label))));
  };
}
