import {signIn} from '../api.js';
import {h, show} from '../dom.js';
import {notice} from '../parts.js';

export function signInForm(onSignedIn, message) {
  const name = h('input', {name: 'user', value: 'admin', required: true, autocomplete: 'username', autocapitalize: 'none'});
  const password = h('input', {name: 'password', type: 'password', required: true, autocomplete: 'current-password'});
  const status = h('div', message && notice('warn', message));
  const button = h('button.primary', 'Sign in');

  async function onsubmit(event) {
    event.preventDefault();
    button.disabled = true;
    const slow = setTimeout(() => show(status, notice('info', 'The console is starting. This takes a few seconds, once.')), 700);
    try {
      onSignedIn(await signIn(name.value.trim(), password.value.trim()));
    } catch (failure) {
      show(status, notice('bad', failure.code === 'UNAUTHENTICATED' ? 'The user or the password is wrong.' : failure.message));
      password.select();
    } finally {
      clearTimeout(slow);
      button.disabled = false;
    }
  }

  return h('main.sign-in', h('form.card', {onsubmit},
    h('h1.brand', h('img', {src: 'icon.svg', alt: ''}), 'Afterimage'),
    h('label', 'User', name),
    h('label', 'Password', password),
    status,
    button,
    h('p.muted', 'Unless a users file is set, the password is in ', h('code', 'admin-password'), ' in the coordinator’s data directory.')));
}
