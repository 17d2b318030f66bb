// Settings: a menu, and the section that it names.
import { div, h } from '../lib/dom.js';
import { channelOf, nameOf, onStatus, recorder } from '../lib/recorder.js';
import { header } from '../lib/widgets.js';
import { unknownCamera } from '../pages/live.js';
import { accountsSection } from './accounts.js';
import { cameraSection } from './camera.js';
import { webhooksSection } from './webhooks.js';

/** @param {AbortSignal} signal @param {URLSearchParams} query */
export async function settingsPage(signal, query) {
  const camera = query.has('section') ? undefined : (query.get('camera') ?? recorder.channels[0]?.id);
  const section = camera ? '' : query.get('section') === 'webhooks' ? 'webhooks' : 'accounts';
  /** @param {string} target @param {boolean} current */
  const link = (target, current, text = '') =>
    h('a', { href: `#/settings?${target}`, 'aria-current': current && 'page' }, text);
  const cameras = recorder.channels.map(({ id }) => ({ id, element: link(`camera=${id}`, id === camera) }));
  onStatus(signal, () =>
    cameras.forEach(({ id, element }) => {
      element.text = nameOf(id);
    }),
  );

  const content = await (camera
    ? channelOf(camera)
      ? cameraSection(signal, camera)
      : [unknownCamera(camera)]
    : section === 'webhooks'
      ? webhooksSection(signal)
      : accountsSection());
  requestAnimationFrame(() =>
    document.querySelector('.menu [aria-current=page]')?.scrollIntoView({ block: 'nearest' }),
  );
  return [
    header('Settings'),
    div(
      'split',
      h(
        'nav',
        { class: 'menu', 'aria-label': 'Settings' },
        h('h2', {}, 'Cameras'),
        ...cameras.map(({ element }) => element),
        h('h2', {}, 'Recorder'),
        link('section=accounts', section === 'accounts', 'Users and tokens'),
        link('section=webhooks', section === 'webhooks', 'Webhooks'),
      ),
      div('scroll', ...content),
    ),
  ];
}
