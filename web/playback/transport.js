// The one clock of playback. It moves as fast as the slowest player, which keeps them in step.
import { get, iso, recordingsOf } from '../lib/api.js';
import { clamp, every } from '../lib/dom.js';
import { now } from '../lib/recorder.js';
import { DAY, HOUR, MINUTE, SECOND, lengthText } from '../lib/time.js';
import { toast } from '../lib/widgets.js';
import { LEAD_IN } from '../pages/event_list.js';

const TICK = 30;
const USUAL_PICTURE = 40;
/** How far to look for what comes next, nearest first, so that the usual answer is small. */
const REACHES = [10 * MINUTE, 6 * HOUR, 7 * DAY, 3650 * DAY];

export const RATES = [0.25, 0.5, 1, 2, 4, 8, 16];

export class Transport extends EventTarget {
  playing = false;
  scrubbing = false;
  rate = 1;
  #tickedAt = performance.now();
  #skipAfter = 0;

  /**
   * Sends `tick` many times a second, and `seek`.
   * @param {AbortSignal} signal
   * @param {import('./player.js').Player[]} players
   * @param {number} time
   */
  constructor(signal, players, time) {
    super();
    this.players = players;
    this.time = time;
    every(signal, TICK, () => this.#tick());
    signal.addEventListener('abort', () => players.forEach((player) => player.close()));
    this.#tick();
  }

  #tick() {
    const step = Math.min(performance.now() - this.#tickedAt, SECOND) * this.rate;
    const moving = this.playing && !this.scrubbing;
    this.#tickedAt = performance.now();
    if (moving) {
      const reached = Math.min(...this.players.map((player) => player.reached(this.time, step)));
      if (reached === Infinity) this.#skipGap();
      else this.time = clamp(reached, this.time, Math.max(this.time, now()));
    }
    for (const player of this.players) {
      player.prepare(this.time, this.scrubbing);
      player.pace(this.time, moving ? this.rate : 0);
    }
    this.dispatchEvent(new Event('tick'));
  }

  /** With nothing later, it asks again now and then: the next recording may be yet to come. */
  async #skipGap() {
    if (performance.now() < this.#skipAfter) return;
    this.#skipAfter = Infinity;
    const from = this.time;
    let next = Infinity;
    for (const reach of REACHES) {
      const range = { start: from, end: from + reach };
      const lists = await Promise.all(
        this.players.map(({ channel }) => recordingsOf(channel, range).catch(() => [])),
      );
      next = Math.min(...lists.map((list) => list.find(({ end }) => end > from)?.start ?? Infinity));
      if (next < Infinity || range.end > now()) break;
    }
    this.#skipAfter = performance.now() + (next > from && next < Infinity ? 0 : SECOND);
    if (next === Infinity || next <= from || this.time !== from) return;
    if (next - from > SECOND) toast(`Skipped ${lengthText(next - from)} with no recording`);
    this.seek(next + 1);
  }

  /** @param {number} time */
  seek(time, playing = this.playing) {
    this.time = Math.max(Math.round(time), 0);
    this.playing = playing;
    for (const player of this.players) player.seek(this.time);
    this.dispatchEvent(new Event('seek'));
    this.#tick();
  }

  /** Pausing seeks, so that every camera stops on the very same moment. */
  toggle() {
    this.seek(this.time, !this.playing);
  }

  /** @param {number} direction */
  changeRate(direction) {
    this.rate = RATES[RATES.indexOf(this.rate) + direction] ?? this.rate;
  }

  /** @param {number} direction */
  stepPicture(direction) {
    const picture = this.players.map((player) => player.neighbour(this.time, direction)).find(Boolean);
    this.seek(picture ? picture + 2 : this.time + direction * USUAL_PICTURE, false);
  }

  /**
   * The start of the nearest event before or after a time.
   * @param {number} from
   * @param {number} direction
   */
  async #findEvent(from, direction) {
    const channel = this.players.map((player) => player.channel).join();
    /** @param {Query} query @returns {Promise<number[]>} */
    const starts = async (query) => {
      const { events, next } = await get('events', { channel, ...query });
      const page = events.map((/** @type {RecorderEvent} */ event) => Date.parse(event.start));
      return next && direction > 0 ? page.concat(await starts({ ...query, cursor: next })) : page;
    };
    if (direction < 0) return (await starts({ end: iso(from), limit: 1 }))[0];
    for (const reach of REACHES) {
      const start = (await starts({ start: iso(from), end: iso(from + reach), limit: 1000 })).findLast(
        (time) => time > from,
      );
      if (start) return start;
    }
  }

  /** @param {number} direction */
  async stepEvent(direction) {
    // While it plays, a second press must get past the event that the first one went to.
    const from = this.time + (direction < 0 && this.playing ? 0 : LEAD_IN);
    const start = await this.#findEvent(from, direction);
    if (start) this.seek(start - LEAD_IN);
    else toast(`There is no ${direction > 0 ? 'later' : 'earlier'} event`);
  }
}
