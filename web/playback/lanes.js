// Fetches what the timeline shows.
import { during, get, recordingsOf, timed } from '../lib/api.js';
import { clamp } from '../lib/dom.js';
import { SECOND } from '../lib/time.js';
import { EVENT_NAMES } from '../lib/words.js';

const MOST_BUCKETS = 900;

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

/** @param {string[]} cameras @param {Span} range @returns {Promise<Lane[]>} */
export async function loadLanes(cameras, range) {
  // Motion is asked for apart, so that a busy week of it cannot crowd out a loss of signal.
  const kinds = [
    'motion',
    Object.keys(EVENT_NAMES)
      .filter((type) => type !== 'motion')
      .join(),
  ];
  const [pages, { holds }, lanes] = await Promise.all([
    Promise.all(
      kinds.map((type) => get('events', { channel: cameras.join(), type, ...during(range), limit: 1000 })),
    ),
    get('holds'),
    Promise.all(
      cameras.map(async (channel) => ({
        channel,
        recordings: await recordingsOf(channel, range),
        activity: await activityOf(channel, range),
      })),
    ),
  ]);
  const events = pages.flatMap((page) => page.events);
  /** @param {any[]} items @param {string} channel */
  const only = (items, channel) => items.filter((item) => item.channel === channel).map(timed);
  return lanes.map((lane) => ({
    ...lane,
    events: only(events, lane.channel),
    holds: only(holds, lane.channel),
  }));
}
