// Events as cards, latest first, which keep themselves up to date.
import { address, get, iso, timed, withQuery } from '../lib/api.js';
import { div, fill, h, span } from '../lib/dom.js';
import { icon } from '../lib/icons.js';
import { channelOf, nameOf, now, onEvent, onReconnect } from '../lib/recorder.js';
import { SECOND, clockText, dayOf, lengthText, momentText } from '../lib/time.js';
import { button, hint } from '../lib/widgets.js';
import { EVENT_NAMES, sentence, toneOf } from '../lib/words.js';

/** How long before an event its playback starts. */
export const LEAD_IN = 2 * SECOND;
const PAGE = 48;

/**
 * Its thumbnail or else the recording of that moment, over an icon that shows if there is neither.
 * @param {RecorderEvent} event
 */
function picturesOf({ id, channel, type, start, end, thumbnail }) {
  const tone = toneOf(type);
  const symbol = icon(tone === 'fault' ? 'warning' : tone === 'motion' ? 'motion' : 'events');
  const recorded = type === 'audio' && end && channelOf(channel)?.recording;
  if (!thumbnail && !recorded) return [symbol];
  // A thumbnail improves while its event lasts, so the last one has an address of its own.
  const src = thumbnail
    ? address(`events/${id}/thumbnail.jpg`, { ended: end ? 1 : undefined })
    : address(`channels/${channel}/snapshot.jpg`, { at: start, exact: false, width: 320 });
  const image = h('img', { alt: '', loading: 'lazy', src });
  image.onerror = () => image.remove();
  return [symbol, image];
}

/** @param {number} time */
export const whenText = (time) => (time >= dayOf(now()).start ? clockText(time) : momentText(time));

/** @param {RecorderEvent} event @param {(time: number) => void} [open] in place of following the link */
function eventCard(event, open) {
  const { start, end } = timed(event);
  const tone = toneOf(event.type);
  const at = start - LEAD_IN;
  const detail =
    event.label || event.zones?.join(', ') || event.cause || (event.to && `${event.from} to ${event.to}`);
  const what = [EVENT_NAMES[event.type] ?? event.type, detail].filter(Boolean).join(' · ');
  const href = withQuery('#/playback', { cameras: channelOf(event.channel)?.id, at: iso(at), play: 1 });
  const card = h(
    'a',
    { class: `event ${tone}`, href, title: what, 'data-event': event.id },
    div('thumb', ...picturesOf(event), span('length', event.end ? lengthText(end - start) : 'Now')),
    div(
      'about',
      h('strong', {}, nameOf(event.channel)),
      h('time', { dateTime: event.start }, whenText(start)),
      span('what', what),
    ),
  );
  card.onclick = (click) => {
    if (!open || click.ctrlKey || click.metaKey) return;
    click.preventDefault();
    open(at);
  };
  return card;
}

/**
 * @param {AbortSignal} signal
 * @param {{channel?: string, type?: string, start?: string, end?: string}} filter as the API takes it
 * @param {{nothing: string, most?: number, open?: (time: number) => void}} options without `most`, there are further pages
 */
export function eventList(signal, filter, { nothing, most, open }) {
  const list = div('events');
  const footer = div('more', hint('Loading…'));
  /** @type {Map<number, {event: RecorderEvent, card: HTMLElement}>} */
  const shown = new Map();
  let room = most ?? 10 * PAGE;

  /** @param {RecorderEvent} event */
  function place(event) {
    const known = shown.get(event.id);
    if (known?.event.end) return;
    const card = eventCard(event, open);
    const focused = known?.card === document.activeElement;
    known?.card.remove();
    shown.set(event.id, { event, card });
    const order = [...shown.values()].sort(
      (a, b) => b.event.start.localeCompare(a.event.start) || b.event.id - a.event.id,
    );
    list.insertBefore(card, order[order.findIndex((entry) => entry.card === card) + 1]?.card ?? null);
    if (focused) card.focus();
    for (const old of order.slice(room)) {
      old.card.remove();
      shown.delete(old.event.id);
    }
  }

  /** @param {string} [cursor] */
  async function load(cursor) {
    try {
      const { events, next } = await get('events', { ...filter, limit: most ?? PAGE, cursor });
      if (cursor) room += PAGE;
      events.forEach(place);
      fill(
        footer,
        !shown.size && hint(nothing),
        next && !most && button('Show earlier events', () => load(next)),
      );
    } catch (error) {
      fill(
        footer,
        hint(sentence(error)),
        button('Try again', () => load(cursor)),
      );
    }
  }

  onEvent(signal, (event) => {
    const wanted =
      (!filter.channel || filter.channel.split(',').includes(event.channel ?? '')) &&
      (!filter.type || filter.type.split(',').includes(event.type)) &&
      (!filter.end || event.start < filter.end) &&
      (!filter.start || !event.end || event.end > filter.start);
    if (!wanted) return;
    if (!shown.size) fill(footer);
    place(event);
  });
  onReconnect(signal, () => load());
  load();
  return div('event-list', list, footer);
}
