// All events, with filters that are kept in the address.
import { during, withQuery } from '../lib/api.js';
import { div, fill, h } from '../lib/dom.js';
import { nameOf, now, recorder } from '../lib/recorder.js';
import { dayOf, fromInput, toInput } from '../lib/time.js';
import { button, field, header, select } from '../lib/widgets.js';
import { EVENT_NAMES } from '../lib/words.js';
import { eventList } from './event_list.js';

/** @type {Page} */
export function eventsPage(signal, query) {
  const cameras = [['', 'All cameras'], ...recorder.channels.map(({ id }) => [id, nameOf(id)])];
  const camera = select(cameras, query.get('camera') ?? '', { onchange: show });
  const type = select({ '': 'Everything', ...EVENT_NAMES }, query.get('type') ?? '', { onchange: show });
  const day = h('input', {
    type: 'date',
    max: toInput(now()).slice(0, 10),
    value: query.get('day'),
    onchange: show,
  });
  const clear = button('Clear filters', () => {
    camera.value = type.value = day.value = '';
    show();
  });
  const results = div('scroll');
  let listing = new AbortController();
  signal.addEventListener('abort', () => listing.abort());

  function show() {
    listing.abort();
    listing = new AbortController();
    history.replaceState(
      null,
      '',
      withQuery('#/events', { camera: camera.value, type: type.value, day: day.value }),
    );
    const noon = fromInput(`${day.value}T12:00`);
    clear.hidden = !(camera.value || type.value || day.value);
    const nothing = clear.hidden
      ? 'Nothing has happened yet. Events appear here as they happen.'
      : 'No events match these filters.';
    fill(
      results,
      eventList(
        listing.signal,
        { channel: camera.value, type: type.value, ...(noon ? during(dayOf(noon)) : {}) },
        { nothing },
      ),
    );
  }
  show();
  return [
    header('Events'),
    div('filters', field('Camera', camera), field('Kind', type), field('Day', day), clear),
    results,
  ];
}
