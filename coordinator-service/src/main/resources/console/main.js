// The frame around the pages: signing in, navigation and keeping the page current.

import {get, signOut} from './api.js';
import {h, show} from './dom.js';
import {activity} from './pages/activity.js';
import {locks} from './pages/locks.js';
import {overview} from './pages/overview.js';
import {signInForm} from './pages/sign-in.js';
import {transaction} from './pages/transaction.js';
import {transactions} from './pages/transactions.js';
import {empty, icon, notice} from './parts.js';

const REFRESH_MILLIS = 3000;
const THEME = 'afterimage.theme';
const SECTIONS = new Map([
  ['', ['Overview', overview]],
  ['transactions', ['Transactions', transactions]],
  ['locks', ['Locks', locks]],
  ['activity', ['Activity', activity]],
]);

const app = document.getElementById('app');
const root = document.documentElement;
let user;
let current;
let timer;
let lastRequest = 0;

function toggleTheme() {
  const dark = root.dataset.theme ? root.dataset.theme === 'dark' : matchMedia('(prefers-color-scheme: dark)').matches;
  root.dataset.theme = dark ? 'light' : 'dark';
  localStorage.setItem(THEME, root.dataset.theme);
}

function enter(signedIn) {
  user = signedIn;
  current = null;
  const tool = (name, label, onclick) => h('button.quiet', {title: label, 'aria-label': label, onclick}, icon(name));
  app.replaceChildren(h('div.frame',
    h('aside',
      h('a.brand', {href: '#/'}, h('img', {src: 'icon.svg', alt: ''}), 'Afterimage'),
      h('nav', {'aria-label': 'Pages'}, [...SECTIONS].map(([path, [label]]) => h('a', {href: `#/${path}`}, icon(label.toLowerCase()), label))),
      h('footer',
        h('div.who', h('strong', user.name), h('span.muted', user.role)),
        tool('theme', 'Switch between light and dark', toggleTheme),
        tool('leave', 'Sign out', signOutAndLeave))),
    h('main')));
  navigate();
}

/** The page stops first, as its next request would find the session ended. */
async function signOutAndLeave() {
  user = current = null;
  await signOut();
  leave();
}

function leave(message) {
  user = current = null;
  document.title = 'Sign in · Afterimage';
  document.querySelector('dialog')?.close();
  app.replaceChildren(signInForm(enter, message));
  app.querySelector('[type=password]').focus();
}

function navigate() {
  if (!user) return;
  const [, path, search] = location.hash.match(/^#?\/?([^?]*)\??(.*)$/);
  const parameters = Object.fromEntries(new URLSearchParams(search));
  if (current?.path !== path) open(path);
  current.parameters = parameters;
  for (const input of current.page.filters?.elements ?? []) {
    if (input !== document.activeElement) input.value = parameters[input.name] ?? '';
  }
  refresh();
}

function open(path) {
  const [section, xid] = path.split('/');
  const [title, create] = xid && section === 'transactions' ? ['Transaction', transaction] : SECTIONS.get(section) ?? SECTIONS.get('');
  const page = create({xid, user, refresh});
  const heading = h('h1', {tabindex: -1}, title);
  current = {path, page, banner: h('div'), content: h('div.content', {'aria-busy': 'true'}, empty('Loading…'))};
  document.title = `${title} · Afterimage`;
  document.querySelector('dialog')?.close();
  for (const link of app.querySelectorAll('nav a')) link.ariaCurrent = link.getAttribute('href') === `#/${section}` ? 'page' : null;
  app.querySelector('main').replaceChildren(h('header', heading, page.filters), current.banner, current.content);
  heading.focus();
  scrollTo(0, 0);
}

/** A hidden tab asks for nothing, and a slow answer is never overtaken by the timer. */
async function refresh() {
  clearTimeout(timer);
  if (!current || document.hidden) return;
  const view = current;
  const request = ++lastRequest;
  const [outcome] = await Promise.allSettled([view.page.load(view.parameters)]);
  if (request !== lastRequest || view !== current) return;
  const failure = outcome.reason;
  if (failure?.code === 'UNAUTHENTICATED') return leave('Your session has ended. Sign in again.');
  // After a passing fault the last answer stays in view, marked as old.
  const stale = ['UNANSWERED', 'UNAVAILABLE'].includes(failure?.code) && !view.content.ariaBusy;
  view.content.ariaBusy = null;
  view.content.classList.toggle('stale', stale);
  if (!stale) show(view.content, outcome.value);
  show(view.banner, failure && (failure.code === 'NOT_LEADER'
    ? notice('warn', failure.message, ' ', h('a', {href: '#/'}, 'See the members'))
    : notice('bad', failure.message, stale && ' What is shown may be out of date.')));
  timer = setTimeout(refresh, REFRESH_MILLIS);
}

function searchOnSlash(event) {
  if (event.key !== '/' || !user || event.ctrlKey || event.metaKey || event.target.closest('input, select, dialog')) return;
  event.preventDefault();
  if (!current.page.filters) {
    location.hash = '#/transactions';
    navigate();
  }
  current.page.filters.elements[0].focus();
}

if (localStorage.getItem(THEME)) root.dataset.theme = localStorage.getItem(THEME);
addEventListener('hashchange', navigate);
addEventListener('keydown', searchOnSlash);
document.addEventListener('visibilitychange', refresh);
app.replaceChildren(empty('Starting the console…'));
get('session').then(enter, failure => leave(failure.code === 'UNAUTHENTICATED' ? '' : failure.message));
