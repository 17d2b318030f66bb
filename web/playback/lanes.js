// Fetches what the timeline shows.
import { during, get, recordingsOf, timed } from '../lib/api.js';
import { clamp } from '../lib/dom.js';
import { SECOND } from '../lib/time.js';
import { EVENT_NAMES } from '../lib/words.js';

const MOST_BUCKETS = 900;
const MOST_EVENTS = 50000; // of motion, and as many of the rest

/** @param {string} channel @param {Span} range */
async function activityOf(channel, range) {
  // Whole seconds on a fixed grid, so that the bars keep their shape as the view moves.
  const width = Math.ceil((range.end - range.start) / MOST_BUCKETS / SECOND) * SECOND;
  const start = Math.floor(range.start / width) * width;
  const count = Math.ceil((range.end - start) / width);
  /** @type {{buckets: {seconds: number, peak: number}[]}} */
  const { buckets } = await get(`channels/${channel}/activity`, {
    ...during({ start, end: start + count * width }),
    buckets: count,
  });
  return buckets.flatMap(({ seconds, peak }, i) =>
    seconds
      ? {
          start: start + i * width,
          end: start + (i + 1) * width,
          level: clamp(2.5 * Math.sqrt(peak), 0.2, 1),
        }
      : [],
  );
}

/** @param {Query} query */
async function allEvents(query) {
  /** @type {RecorderEvent[]} */
  const events = [];
  let cursor;
  do {
    const page = await get('events', { ...query, limit: 1000, cursor });
    events.push(...page.events);
    cursor = page.next;
  } while (cursor && events.length < MOST_EVENTS);
  return { events: events.map(timed), whole: !cursor };
}

/**
 * @param {Lane[]} known
 * @param {Span} range
 * @param {number} [since] the events before it are among those known
 * @returns {Promise<Lane[]>}
 */
export async function loadLanes(known, range, since) {
  // Motion has its own request and limit, so that many motion events cannot hide a loss of signal.
  const kinds = [
    'motion',
    Object.keys(EVENT_NAMES)
      .filter((type) => type !== 'motion')
      .join(),
  ];
  const query = {
    channel: known.map(({ channel }) => channel).join(),
    system: true,
    ...during({ start: since ?? range.start, end: range.end }),
  };
  const [lists, { holds }, lanes] = await Promise.all([
    Promise.all(kinds.map((type) => allEvents({ ...query, type }))),
    get('holds'),
    Promise.all(
      known.map(async (lane) => ({
        ...lane,
        recordings: await recordingsOf(lane.channel, range),
        activity: await activityOf(lane.channel, range),
      })),
    ),
  ]);
  const fresh = lists.flatMap(({ events }) => events);
  const ids = new Set(fresh.map(({ id }) => id));
  return lanes.map((lane) => ({
    ...lane,
    events: [
      ...(since ? lane.events.filter(({ id }) => !ids.has(id)) : []),
      ...fresh.filter(({ channel }) => (channel ?? lane.channel) === lane.channel),
    ],
    crowded: Boolean(since && lane.crowded) || lists.some(({ whole }) => !whole),
    holds: holds.filter((/** @type {Hold} */ { channel }) => channel === lane.channel).map(timed),
  }));
}
