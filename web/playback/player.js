// A tile that shows one camera's recording at whatever time the transport says.
import { iso, recordingsOf } from '../lib/api.js';
import { channelOf, now } from '../lib/recorder.js';
import { HOUR, MINUTE, SECOND } from '../lib/time.js';
import { sentence } from '../lib/words.js';
import { hasMediaSource, play } from '../video/media.js';
import { Tile } from '../video/tile.js';
import { Reel } from './reel.js';

const RETRY_AFTER = 3 * SECOND;
const IN_STEP = 60;
const FAR_AHEAD = 300; // milliseconds at normal speed

export class Player extends Tile {
  /**
   * Those within an hour or so of the time shown.
   * @type {Recording[]}
   */
  recordings = [];
  /** Which to show of recordings that overlap, as they do after the clock was set back. */
  layer = 0;
  /** @type {Reel | undefined} */
  #reel;
  #listed = { around: NaN, at: 0 };
  #listing = false;
  #useStills = !hasMediaSource;
  #failure = { text: '', at: -Infinity };

  /**
   * One that is growing may have been loaded further than it was last listed.
   * @param {number} time
   */
  recordingsAt(time) {
    const loaded = this.#reel?.holds(time) && this.#reel.recording;
    return this.recordings.filter((each) => each.start <= time && (time < each.end || each === loaded));
  }

  /** @param {number} time */
  #knows = (time) => Math.abs(time - this.#listed.around) < HOUR;

  get #failed() {
    return performance.now() - this.#failure.at < RETRY_AFTER;
  }

  /** @param {unknown} error */
  #fail(error) {
    this.#failure = { text: sentence(error), at: performance.now() };
    this.close();
  }

  /** @param {number} time */
  async #list(time) {
    const keeps = now() - time < MINUTE ? 2 * SECOND : 20 * SECOND; // only the newest footage changes
    const fresh =
      Math.abs(time - this.#listed.around) < HOUR / 2 && performance.now() - this.#listed.at < keeps;
    if (fresh || this.#listing || this.#failed) return;
    this.#listing = true;
    try {
      this.recordings = await recordingsOf(this.channel, {
        start: Math.max(time - HOUR, 0),
        end: time + HOUR,
      });
      this.#listed = { around: time, at: performance.now() };
      const reel = this.#reel;
      const old = reel?.recording;
      if (reel && old)
        reel.recording =
          this.recordings.find(({ id, start, end }) => id === old.id && start < old.end && end > old.start) ??
          old;
    } catch (error) {
      if (!this.#reel?.ready) this.#fail(error);
    }
    this.#listing = false;
  }

  /** @param {number} time */
  seek(time) {
    this.#failure.at = -Infinity;
    this.video.pause(); // or it would run on a little from there
    if (this.#reel?.holds(time)) this.#reel.time = time;
    else this.close();
  }

  /**
   * Loads what that time needs, and says so if there is nothing to show.
   * @param {number} time
   * @param {boolean} scrubbing
   */
  prepare(time, scrubbing) {
    this.#list(time);
    const old = this.#reel;
    if (old?.state === 'failed' || (old && this.video.error))
      this.#fail(old.error ?? 'the browser could not decode the recording');
    this.#useStills ||= old?.state === 'unsupported';
    const candidates = this.recordingsAt(time);
    const recording = candidates.at(-1 - (this.layer % candidates.length));
    if (this.#useStills || !recording || (old && this.video.ended && time >= old.end)) this.close();
    this.refresh(Boolean(channelOf(this.channel)?.sound) && !this.#useStills);

    if (this.#failed) return this.say('stalled', 'Cannot play this', this.#failure.text);
    if (!recording) {
      this.stills.hide();
      return this.#knows(time)
        ? this.say('gap', 'Nothing recorded', 'at this time')
        : this.say('connecting', 'Loading…');
    }
    if (this.#useStills || (scrubbing && !this.#reel)) {
      const width = Math.max(Math.round(this.screen.clientWidth), 160);
      this.stills.show(this.channel, { at: iso(time), exact: !scrubbing, width, recording: recording.id });
    } else {
      this.#reel ??= new Reel(this.video, this.channel, recording, time);
      if (this.#reel.ready) this.stills.hide();
    }
    const visible = this.video.readyState >= HTMLMediaElement.HAVE_CURRENT_DATA || !this.stills.image.hidden;
    if (visible || (this.element.dataset.state === 'showing' && this.#reel?.pictures.length))
      this.say('showing');
    else this.say('connecting', 'Loading…');
  }

  /**
   * How far it has got: Infinity if it has nothing to play.
   * @param {number} time
   * @param {number} step since the last call
   */
  reached(time, step) {
    if (!this.#knows(time)) return time;
    if (!this.recordingsAt(time).length) return Infinity;
    if (this.#useStills || this.#failed) return time + step;
    if (!this.#reel?.ready) return time;
    return this.video.ended ? Math.max(this.#reel.end, time) + 1 : this.#reel.time;
  }

  /**
   * Slows down or waits when it is ahead of the others.
   * @param {number} time
   * @param {number} rate 0 to pause
   */
  pace(time, rate) {
    const { video } = this;
    const ahead = ((this.#reel?.time ?? NaN) - time) / Math.max(rate, 1);
    if (!rate || !(ahead < FAR_AHEAD) || video.ended) return video.pause();
    const wanted = ahead > IN_STEP ? rate * 0.8 : rate;
    if (video.playbackRate !== wanted) video.playbackRate = wanted;
    play(video);
  }

  /**
   * The time of the picture after or before the one shown, if it is loaded.
   * @param {number} time
   * @param {number} direction
   */
  neighbour(time, direction) {
    const pictures = this.#reel?.pictures ?? [];
    const shown = pictures.findLastIndex((picture) => picture <= time);
    return shown < 0 ? undefined : pictures[shown + direction];
  }

  close() {
    this.#reel?.close();
    this.#reel = undefined;
  }
}
