// Playback and search: players, their controls and the timeline, beside a panel.
import { during, iso, recordingsOf, withQuery } from '../lib/api.js';
import { div, every, fill, h } from '../lib/dom.js';
import { icon } from '../lib/icons.js';
import { channelOf, nameOf, now, recorder } from '../lib/recorder.js';
import { HOUR, MINUTE, SECOND, dayOf, dayText } from '../lib/time.js';
import { button, chip, header, select } from '../lib/widgets.js';
import { eventList } from '../pages/event_list.js';
import { noCameras } from '../pages/live.js';
import { tileGrid } from '../video/tile.js';
import { controls, legend } from './controls.js';
import { exportPanel } from './export.js';
import { Player } from './player.js';
import { searchPanel } from './search.js';
import { Timeline } from './timeline.js';
import { Transport } from './transport.js';

/** Where the user last was, so that going from playback to search and back keeps the place. */
let lastPlace = new URLSearchParams();

/** @param {AbortSignal} signal @param {Desk} desk */
function eventsPanel(signal, { transport, cameras }) {
  const title = h('h2');
  const list = div('');
  let day = { start: 0, end: 0 };
  let listing = new AbortController();
  const follow = () => {
    if (transport.scrubbing || (transport.time >= day.start && transport.time < day.end)) return;
    day = dayOf(transport.time);
    listing.abort();
    listing = new AbortController();
    title.textContent = `Events on ${dayText(day.start)}`;
    fill(
      list,
      eventList(
        listing.signal,
        { channel: cameras.join(), ...during(day) },
        { nothing: 'Nothing happened on this day.', open: (time) => transport.seek(time, true) },
      ),
    );
  };
  transport.addEventListener('tick', follow, { signal });
  signal.addEventListener('abort', () => listing.abort());
  follow();
  return [title, list];
}

/**
 * The panel beside the players, and the button that turns it to export.
 * @param {AbortSignal} signal
 * @param {Desk} desk
 * @param {Child[]} usual
 */
function sidePanel(signal, desk, usual) {
  const element = h('aside', { class: 'panel', 'aria-label': 'Details' }, ...usual);
  /** @type {AbortController | undefined} */
  let exporting;
  const toggle = button(
    'Export',
    () => {
      exporting?.abort();
      exporting = exporting ? undefined : new AbortController();
      fill(element, ...(exporting ? exportPanel(exporting.signal, desk) : usual));
      fill(toggle, icon(exporting ? 'close' : 'download'), exporting ? 'Done' : 'Export');
    },
    { icon: 'download', kind: 'primary' },
  );
  signal.addEventListener('abort', () => exporting?.abort());
  return { element, toggle };
}

/**
 * Without a moment in the address: the last minute that was recorded.
 * @param {string} channel
 */
async function latestMoment(channel) {
  for (const reach of [HOUR, 31 * 24 * HOUR]) {
    const last = (await recordingsOf(channel, { start: Math.max(now() - reach, 0), end: now() })).at(-1);
    if (last) return Math.max(last.start + 1, last.end - MINUTE);
  }
  return now();
}

/** @param {'playback' | 'search'} name @param {AbortSignal} signal @param {URLSearchParams} asked */
async function page(name, signal, asked) {
  const title = name === 'search' ? 'Search' : 'Playback';
  const query = asked.toString() ? asked : lastPlace;
  if (!recorder.channels.length) return [header(title), noCameras()];
  const named = [...new Set(query.get('cameras')?.split(','))].filter(channelOf);
  const cameras = (named.length ? named : [recorder.channels[0].id]).slice(
    0,
    name === 'search' ? 1 : undefined,
  );
  const at = Math.max(Date.parse(query.get('at') ?? ''), 1) || (await latestMoment(cameras[0]));
  if (signal.aborted) return [];

  const players = cameras.map((id) => new Player(id));
  players.forEach((player) => player.addTools());
  const transport = new Transport(signal, players, at);
  transport.playing = query.get('play') === '1' || (name === 'playback' && !query.has('at'));
  const timeline = new Timeline(transport, Number(query.get('zoom')) * SECOND || HOUR / 2);
  const desk = { transport, timeline, cameras };

  /** @param {string[]} chosen @param {Query} [more] */
  const link = (chosen, more) =>
    withQuery(`#/${name}`, {
      cameras: chosen.join(),
      at: iso(transport.time),
      zoom: Math.round(timeline.width / SECOND),
      ...more,
    });
  /** @param {string[]} chosen */
  const choose = (chosen) =>
    location.replace(link(chosen.length ? chosen : cameras, { play: Number(transport.playing) }));
  // Browsers limit how often the address may change. One that has moved on to another page is left alone.
  let written = location.hash;
  every(signal, SECOND / 2, () => {
    if (location.hash !== written || link(cameras) === written) return;
    history.replaceState(null, '', (written = link(cameras)));
    lastPlace = new URLSearchParams(written.split('?')[1]);
  });

  const picker =
    name === 'search'
      ? div(
          'grow',
          select(
            recorder.channels.map(({ id }) => [id, nameOf(id)]),
            cameras[0],
            {
              'aria-label': 'Camera',
              onchange: (/** @type {Event} */ { target }) =>
                choose([/** @type {HTMLSelectElement} */ (target).value]),
            },
          ),
        )
      : h(
          'div',
          { class: 'chips grow', role: 'group', 'aria-label': 'Cameras' },
          ...recorder.channels.map(({ id }) =>
            chip(nameOf(id), cameras.includes(id), (on) =>
              choose(on ? [...cameras, id] : cameras.filter((other) => other !== id)),
            ),
          ),
        );
  const panel = sidePanel(signal, desk, (name === 'search' ? searchPanel : eventsPanel)(signal, desk));
  return [
    header(title, picker, panel.toggle),
    div(
      'desk',
      tileGrid(signal, players),
      div('deck', controls(signal, desk), timeline.element, legend()),
      panel.element,
    ),
  ];
}

/** @type {Page} */
export const playbackPage = (signal, query) => page('playback', signal, query);

/** @type {Page} */
export const searchPage = (signal, query) => page('search', signal, query);
