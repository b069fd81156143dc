// What the pages have in common.

import {query} from './api.js';
import {h, svg} from './dom.js';
import {clock, count, words} from './format.js';

export const PAGE_SIZE = 50;

const TONES = {
  info: ['ACTIVE', 'REGISTERED', 'COMMITTING', 'PENDING', 'LEADER'],
  good: ['COMMITTED', 'DONE', 'READY'],
  warn: ['ROLLBACK_ONLY', 'ROLLING_BACK', 'FAILING', 'PAUSED', 'CHANGED', 'UNANSWERED', 'NOT_READY'],
  bad: ['BLOCKED', 'FAILED', 'UNREACHABLE', 'CONFLICT'],
};

const ICONS = {
  overview: 'M3 12h4l3-8 4 16 3-8h4',
  transactions: 'M4 8h15l-4-4M20 16H5l4 4',
  locks: 'M6 11h12v9H6zM8.5 11V8a3.5 3.5 0 0 1 7 0v3',
  activity: 'M12 3a9 9 0 1 0 0 18 9 9 0 0 0 0-18M12 7v5l3 2',
  theme: 'M20 14A8 8 0 1 1 10 4a6.5 6.5 0 0 0 10 10',
  leave: 'M10 4H5v16h5M10 12h10l-4-4M20 12l-4 4',
};

export const icon = name => svg('svg', {class: 'icon', viewBox: '0 0 24 24', 'aria-hidden': 'true'}, svg('path', {d: ICONS[name]}));

export const tone = state => Object.keys(TONES).find(name => TONES[name].includes(state)) ?? 'plain';

export const badge = (state, label = words(state)) => h(`span.badge.${tone(state)}`, label);

export const time = value => (value ? h('time', {datetime: value, title: value}, clock(value)) : '–');

export const chips = names => h('span.chips', names.map(name => h('span.chip', name)));

export const empty = text => h('p.empty', text);

export const notice = (kind, ...content) => h(`div.notice.${kind}`, {role: kind === 'bad' ? 'alert' : null}, content);

export const transactionLink = ({xid, name}) =>
  xid
    ? h('a.transaction', {href: `#/transactions/${xid}`}, h('span.name', {title: name}, name || 'Unnamed'), h('code', xid))
    : h('span.muted', 'A local transaction');

export const card = (title, aside, ...content) =>
  h('section.card', title && h('header', h('h2', title), h('div.aside', aside)), content);

/** Each column is a heading and a function of an item. A heading that starts with # is for numbers. */
export function table(items, whenEmpty, columns) {
  if (!items.length) return empty(whenEmpty);
  const cell = (name, heading) => (heading.startsWith('#') ? `${name}.number` : name);
  const entries = Object.entries(columns);
  return h('div.scroll', h('table',
    h('thead', h('tr', entries.map(([heading]) => h(cell('th', heading), {scope: 'col'}, heading.replace('#', ''))))),
    h('tbody', items.map(item => h('tr', entries.map(([heading, value]) => h(cell('td', heading), value(item))))))));
}

/** Links to the neighbouring pages of a listing. */
export function pager(listing, path, parameters, name = 'offset') {
  const offset = Number(parameters[name] ?? 0);
  if (!listing.total && !offset) return null;
  const step = (label, to, possible) =>
    h('a.button', possible ? {href: `#/${path}${query({...parameters, [name]: to})}`} : {'aria-disabled': 'true'}, label);
  const shown = listing.items.length;
  return h('footer.pager',
    h('span.muted', `${shown ? `${count(offset + 1)}–${count(offset + shown)}` : 'None'} of ${count(listing.total)}`),
    step('Previous', Math.max(0, offset - PAGE_SIZE), offset > 0),
    step('Next', offset + PAGE_SIZE, offset + shown < listing.total));
}

/** A form whose fields are the page's parameters. */
export function filters(path, ...fields) {
  let pending;
  const apply = () => {
    clearTimeout(pending);
    if (form.isConnected) location.replace(`#/${path}${query(Object.fromEntries(new FormData(form)))}`);
  };
  const form = h('form.filters', {
    role: 'search',
    oninput: () => {
      clearTimeout(pending);
      pending = setTimeout(apply, 250);
    },
    onsubmit: event => {
      event.preventDefault();
      apply();
    },
  }, fields);
  return form;
}

export const field = (name, label) =>
  h('input', {name, type: 'search', placeholder: label, 'aria-label': label, autocomplete: 'off', spellcheck: 'false', maxlength: 200});

let toastTimer;

export function toast(text) {
  const box = document.getElementById('toast');
  box.textContent = text;
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => box.replaceChildren(), 6000);
}
