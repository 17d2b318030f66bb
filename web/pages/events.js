// All events, with filters and a place in the list that are kept in the address.
import { during, withQuery } from '../lib/api.js';
import { div, fill, h, keepAddress, oneAtATime } from '../lib/dom.js';
import { now } from '../lib/recorder.js';
import { dayOf, fromInput, toInput } from '../lib/time.js';
import { button, field, header, select } from '../lib/widgets.js';
import { EVENT_NAMES } from '../lib/words.js';
import { cameraChoices, eventList, onNewDay } from './event_list.js';

/** Where the user was on the last visit. */
let lastQuery = new URLSearchParams();

/** @type {Page} */
export function eventsPage(signal, asked) {
  const query = asked.toString() ? asked : lastQuery;
  const cameras = [['', 'All cameras'], ...cameraChoices([query.get('camera') ?? ''])];
  const camera = select(cameras, query.get('camera') ?? '', { onchange: () => show() });
  const type = select({ '': 'Everything', ...EVENT_NAMES }, query.get('type') ?? '', { onchange: () => show() });
  const day = h('input', { type: 'date', value: query.get('day'), onchange: () => show() });
  onNewDay(signal, () => {
    day.max = toInput(now()).slice(0, 10);
  });
  const clear = button('Clear filters', () => {
    camera.value = type.value = day.value = '';
    show();
  });
  const results = div('scroll');
  const nextListing = oneAtATime(signal);
  /** The id of the first event in sight, or 0 at the top of the list. */
  let top = 0;
  const link = () =>
    withQuery('#/events', { camera: camera.value, type: type.value, day: day.value, top: top || undefined });
  const write = keepAddress(signal, link);
  results.onscroll = () => {
    const edge = results.getBoundingClientRect().top;
    const first = [...results.querySelectorAll('a')].find((card) => card.getBoundingClientRect().bottom > edge + 1);
    if (first) top = results.scrollTop ? Number(first.dataset.event) : 0;
  };
  results.addEventListener('click', write); // for the way back from playback
  signal.addEventListener('abort', () => {
    lastQuery = new URLSearchParams(link().split('?')[1]);
  });

  function show(from = 0) {
    top = from;
    write();
    const noon = fromInput(`${day.value}T12:00`);
    clear.hidden = !(camera.value || type.value || day.value);
    const nothing = clear.hidden
      ? 'Nothing has happened yet. Events appear here as they happen.'
      : 'No events match these filters.';
    fill(
      results,
      eventList(
        nextListing(),
        { channel: camera.value, type: type.value, ...(noon ? during(dayOf(noon)) : {}) },
        { nothing, top },
      ),
    );
  }
  show(Number(query.get('top')) || 0);
  return [
    header('Events'),
    div('filters', field('Camera', camera), field('Kind', type), field('Day', day), clear),
    results,
  ];
}
