// Every camera now, or one of them enlarged.
import { iso, withQuery } from '../lib/api.js';
import { div, every, h, onKeys, setText, span } from '../lib/dom.js';
import { icon } from '../lib/icons.js';
import { channelOf, nameOf, now, recorder } from '../lib/recorder.js';
import { MINUTE, SECOND, momentText, zoneNote } from '../lib/time.js';
import { button, empty, header, iconButton } from '../lib/widgets.js';
import { LiveTile } from '../video/live_tile.js';
import { tileGrid, toggleFullScreen } from '../video/tile.js';
import { eventList } from './event_list.js';

export const noCameras = () =>
  empty(
    'live',
    'No cameras yet',
    'On the recorder, “dvrd probe” finds capture cards and prints what to add to the config file.',
  );

/** @param {AbortSignal} signal */
function clock(signal) {
  const element = span('hint clock grow');
  const show = () => setText(element, `${momentText(now())} ${zoneNote(now())}`);
  every(signal, SECOND / 2, show);
  show();
  return element;
}

/** @param {AbortSignal} signal @param {string} [channel] */
const latest = (signal, channel) =>
  h(
    'section',
    { class: 'strip', 'aria-label': 'Latest events' },
    eventList(signal, { channel }, { most: 12, nothing: 'Events appear here as they happen.' }),
  );

/** @param {AbortSignal} signal @param {string} id */
function oneCamera(signal, id) {
  const tile = new LiveTile(signal, id);
  const ids = recorder.channels.map((channel) => channel.id);
  tile.addTools();
  /** @param {number} step */
  const turn = (step) => {
    location.hash = `#/live?camera=${ids.at((ids.indexOf(id) + step) % ids.length)}`;
  };
  const lookBack = () => {
    location.hash = withQuery('#/playback', { cameras: id, at: iso(now() - MINUTE), play: 1 });
  };
  onKeys(signal, {
    Escape: () => {
      location.hash = '#/live';
    },
    ArrowLeft: () => turn(-1),
    ArrowRight: () => turn(1),
    f: () => toggleFullScreen(tile.element),
  });
  return [
    header(
      nameOf(id),
      clock(signal),
      div(
        'row',
        h('a', { class: 'button', href: '#/live' }, icon('live'), 'All cameras'),
        button('Look back', lookBack, { icon: 'playback' }),
        iconButton('left', 'Previous camera', () => turn(-1)),
        iconButton('right', 'Next camera', () => turn(1)),
      ),
    ),
    tileGrid(signal, [tile]),
    latest(signal, id),
  ];
}

/** @type {Page} */
export function livePage(signal, query) {
  const chosen = channelOf(query.get('camera'));
  if (chosen) return oneCamera(signal, chosen.id);
  if (!recorder.channels.length) return [header('Live'), noCameras()];

  const grid = tileGrid(
    signal,
    recorder.channels.map(({ id }) => {
      const tile = new LiveTile(signal, id);
      tile.element.append(
        h('a', { class: 'cover', href: `#/live?camera=${id}`, 'aria-label': `Enlarge ${nameOf(id)}` }),
      );
      return tile;
    }),
  );
  onKeys(signal, { f: () => toggleFullScreen(grid) });
  const fullScreen =
    document.fullscreenEnabled && iconButton('expand', 'Full screen', () => toggleFullScreen(grid));
  return [header('Live', clock(signal), fullScreen), grid, latest(signal)];
}
