// Asks before a command is sent, and stays open to say why one failed.

import {post} from './api.js';
import {h, show} from './dom.js';
import {notice, toast} from './parts.js';

/** Resolves when the dialog has closed, to whether the command was sent. */
export function confirm({path, fingerprint, label, question, subject, effect, dangerous, done}) {
  let sent = false;
  const problem = h('div');
  const comment = h('input', {name: 'comment', maxlength: 500, autocomplete: 'off', autofocus: true});
  const cancel = h('button', {type: 'button', onclick: () => dialog.close()}, 'Cancel');
  // Not a submit button: Enter in the comment must not overwrite data.
  const go = h(dangerous ? 'button.danger' : 'button.primary', {type: 'button', onclick: send}, label);
  const dialog = h('dialog', {'aria-labelledby': 'question'},
    h('h2', {id: 'question'}, question),
    h('p.subject', subject),
    h('p', effect),
    h('label', 'Comment for the record (optional)', comment),
    problem,
    h('footer', cancel, go));

  async function send() {
    sent = true;
    go.disabled = comment.disabled = true;
    cancel.textContent = 'Close';
    cancel.focus();
    show(problem, notice('info', 'Waiting for the answer…'));
    try {
      await post(path, {fingerprint, comment: comment.value});
      dialog.close();
      toast(done);
    } catch (failure) {
      go.remove();
      if (dialog.open) show(problem, notice('bad', failure.message));
      else toast(failure.message);
    }
  }

  document.body.append(dialog);
  dialog.showModal();
  return new Promise(resolve => dialog.addEventListener('close', () => {
    dialog.remove();
    resolve(sent);
  }));
}
