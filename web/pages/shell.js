// What surrounds every page: navigation, the account, and banners for faults.
import { send } from '../lib/api.js';
import { div, fill, h, span } from '../lib/dom.js';
import { icon } from '../lib/icons.js';
import { nameOf, onStatus, recorder } from '../lib/recorder.js';
import { momentText } from '../lib/time.js';
import { ask, button, dialog, field, hint, select } from '../lib/widgets.js';
import { capital, sentence } from '../lib/words.js';
import { ownPassword } from './login.js';

const prefersDark = matchMedia('(prefers-color-scheme: dark)');
prefersDark.onchange = applyTheme;

export function applyTheme() {
  document.documentElement.dataset.theme =
    localStorage.getItem('dvrd-theme') || (prefersDark.matches ? 'dark' : 'light');
}

function changePassword() {
  const { fields, save } = ownPassword();
  ask('Change password', 'Change', fields, save);
}

function showAccount() {
  const theme = select(
    { '': 'Same as this device', light: 'Light', dark: 'Dark' },
    localStorage.getItem('dvrd-theme') ?? '',
  );
  theme.onchange = () => {
    localStorage.setItem('dvrd-theme', theme.value);
    applyTheme();
  };
  dialog(
    recorder.me.name,
    hint(recorder.me.role === 'admin' ? 'Administrator' : 'Viewer'),
    field('Appearance', theme),
    div(
      'row end',
      button('Change password', changePassword),
      button('Log out', () => send('POST', 'logout').then(() => location.reload())),
    ),
  );
}

/** @param {string[]} names */
export function navigation(names) {
  const links = names.map((name) =>
    h(
      'a',
      { href: `#/${name}` },
      icon(/** @type {import('../lib/icons.js').IconName} */ (name)),
      capital(name),
    ),
  );
  return {
    element: h(
      'nav',
      { class: 'rail', 'aria-label': 'Pages' },
      h('img', { src: 'icon.svg', alt: 'dvrd' }),
      ...links,
      button('Account', showAccount, { icon: 'account' }),
    ),
    /** @param {string} current */
    mark: (current) =>
      links.forEach((link, i) => link.setAttribute('aria-current', names[i] === current ? 'page' : 'false')),
  };
}

/** @type {Record<string, (cameras: string) => string>} */
const HEADLINES = {
  video_loss: (cameras) => `No picture from ${cameras}.`,
  device_fault: (cameras) => `Cannot record ${cameras}.`,
  tamper: (cameras) => `Check the view of ${cameras}.`,
  storage_fault: () => 'There is a problem with storage.',
  overload: () => 'The recorder cannot keep up.',
};

/** @param {Fault[]} alike faults of one type, so that a dead card is one banner and not eight */
function describeFaults(alike) {
  const { type, since } = alike[0];
  const names = alike.map(({ channel }) => nameOf(channel));
  const cameras = names.length > 3 ? `${names.length} cameras` : names.join(', ');
  const messages = alike.flatMap(({ message }) => (message ? sentence(message) : []));
  const causes = [...new Set(messages)].slice(0, 2);
  const headline = HEADLINES[type]?.(cameras) ?? 'Something is wrong.';
  return { type, headline, detail: [...causes, `Since ${momentText(since)}.`].join(' ') };
}

function troubles() {
  const { faults, healthy } = recorder.system;
  if (!recorder.reachable) {
    const detail = 'Check that it is on and connected. This page reconnects by itself.';
    return [{ type: 'away', headline: 'The recorder is not answering.', detail }];
  }
  if (!healthy && !faults.length)
    return [{ type: 'unknown', headline: 'Recording is not working.', detail: 'Its log says why.' }];
  const types = new Set(faults.map(({ type }) => type));
  return [...types].map((type) => describeFaults(faults.filter((fault) => fault.type === type)));
}

/** @param {{type: string, headline: string, detail: string}} trouble */
const banner = ({ type, headline, detail }) =>
  div(
    type === 'overload' ? 'banner warning' : 'banner',
    icon('warning'),
    span('', h('strong', {}, headline), ' ', detail),
  );

/**
 * Full screen shows only what is inside one element, so the banners go there while it lasts.
 * @param {AbortSignal} signal
 */
export function banners(signal) {
  const element = h('div', { class: 'banners', role: 'alert' });
  const home = div('', element);
  document.addEventListener('fullscreenchange', () => (document.fullscreenElement ?? home).append(element), {
    signal,
  });
  const observer = new ResizeObserver(() =>
    document.body.style.setProperty('--banner-height', `${element.offsetHeight}px`),
  );
  observer.observe(element);
  signal.addEventListener('abort', () => observer.disconnect());
  let shown = '';
  onStatus(signal, () => {
    const current = troubles();
    if (JSON.stringify(current) === shown) return;
    shown = JSON.stringify(current);
    fill(element, ...current.map(banner));
  });
  return home;
}
