// Logging in, and making the first account.
import { send } from '../lib/api.js';
import { div, fill, h } from '../lib/dom.js';
import { field, form, hint } from '../lib/widgets.js';

export const newPassword = (required = true) =>
  h('input', { type: 'password', name: 'password', autocomplete: 'new-password', minLength: 8, required });

const userName = () =>
  h('input', { name: 'username', autocomplete: 'username', autocapitalize: 'none', required: true });

/** @param {() => void} done */
function loginForm(done) {
  const name = userName();
  const password = h('input', {
    type: 'password',
    name: 'password',
    autocomplete: 'current-password',
    required: true,
  });
  return [
    h('h1', {}, 'Log in'),
    form('Log in', [field('Name', name), field('Password', password)], () =>
      send('POST', 'login', { name: name.value, password: password.value }).then(done),
    ),
  ];
}

/** @param {string} secret @param {() => void} done */
function setupForm(secret, done) {
  const name = userName();
  const password = newPassword();
  const again = Object.assign(newPassword(), { name: 'again' });
  const fields = [
    field('Name', name),
    field('Password', password, 'At least 8 characters.'),
    field('Password again', again),
  ];
  return [
    h('h1', {}, 'Welcome'),
    hint('Choose a name and password for the person in charge of this recorder.'),
    form('Create account', fields, async () => {
      if (password.value !== again.value) throw new Error('The two passwords differ');
      await send('POST', 'setup', { secret, name: name.value, password: password.value });
      history.replaceState(null, '', '#/live');
      done();
    }),
  ];
}

const setupAdvice = () => [
  h('h1', {}, 'Finish setting up'),
  hint(
    'This recorder has no account yet. Open the set-up link that it printed when it started. On the recorder, this shows it:',
  ),
  h('code', {}, 'sudo journalctl -u dvrd | grep setup'),
];

/**
 * Resolves when it is worth asking the recorder again who we are.
 * @param {boolean} firstRun
 * @param {string | null} secret
 */
export const logIn = (firstRun, secret) =>
  new Promise((resolve) => {
    const done = () => resolve(null);
    const content = !firstRun ? loginForm(done) : secret ? setupForm(secret, done) : setupAdvice();
    window.addEventListener('hashchange', done, { once: true });
    document.title = 'dvrd';
    fill(
      document.body,
      h('main', { class: 'gate' }, div('card', h('img', { src: 'icon.svg', alt: 'dvrd' }), ...content)),
    );
    document.querySelector('input')?.focus();
  });
