// Loads one unbroken stretch of a recording into a video element, a little ahead of what is shown.
import { ApiError, address, during, request } from '../lib/api.js';
import { sleep } from '../lib/dom.js';
import { MINUTE, SECOND } from '../lib/time.js';
import { MediaFeed, canPlay } from '../video/media.js';
import { describeInit, parsePlaylist, pictureTimes } from './hls.js';

const AHEAD = 4 * SECOND; // of playing, at any speed
export const JITTER = 50;
export const HOLE = 250; // between one fragment's end and the next one's start
const MARGIN = SECOND; // keeps sound that starts before the first picture at a positive time

export class RecordingLoader {
  /**
   * The time of every loaded picture.
   * @type {number[]}
   */
  pictures = [];
  /** @type {'loading' | 'complete' | 'unsupported' | 'failed'} */
  state = 'loading';
  /** @type {unknown} */
  error;
  end = -Infinity;
  #origin = NaN;
  #cancel = new AbortController();
  /** @type {MediaFeed | undefined} */
  #feed;
  /** @type {ReturnType<typeof describeInit> | undefined} */
  #format;
  #video;

  /**
   * @param {HTMLVideoElement} video
   * @param {string} channel
   * @param {Recording} recording which its owner keeps up to date
   * @param {number} from
   */
  constructor(video, channel, recording, from) {
    this.#video = video;
    this.recording = recording;
    this.#load(channel, from).catch((error) => {
      this.state = 'failed';
      this.error = error;
    });
  }

  get ready() {
    return (
      this.pictures.length > 0 &&
      this.#video.readyState >= HTMLMediaElement.HAVE_CURRENT_DATA &&
      !this.#video.seeking
    );
  }

  /** Unknown until the first of it has come. */
  get hasSound() {
    return this.#format?.type.includes('mp4a');
  }

  get time() {
    return this.#origin + this.#video.currentTime * SECOND;
  }

  set time(time) {
    this.#video.currentTime = (time - this.#origin) / SECOND;
  }

  /** @param {number} time */
  holds(time) {
    const { buffered } = this.#video;
    return buffered.length > 0 && time >= this.#origin + buffered.start(0) * SECOND && time < this.end;
  }

  /** @param {string} url */
  #fetchBytes = async (url) => {
    const response = await request(url, { signal: this.#cancel.signal });
    return response.arrayBuffer().catch(() => {
      throw new ApiError(0, {});
    });
  };

  /** @param {() => boolean} condition */
  async #until(condition) {
    while (!condition() && !this.#cancel.signal.aborted) await sleep(40);
  }

  /** @param {string} channel @param {number} from */
  async #load(channel, from) {
    const hasMore = () => this.recording.end > this.end + JITTER;
    for (let start = from, going = true; going; start = this.end) {
      const url = address(`channels/${channel}/clip.m3u8`, {
        ...during({ start, end: start + MINUTE }),
        recording: this.recording.id,
      });
      const playlist = new TextDecoder().decode(await this.#fetchBytes(url));
      const fragments = parsePlaylist(playlist, url).filter(({ end }) => end > this.end + 1);
      going = fragments.length > 0 && (await this.#appendAll(fragments, from));
      if (going) await this.#until(() => hasMore() || !this.recording.growing);
      going &&= hasMore();
    }
    await this.#feed?.finish();
    if (this.state === 'loading') this.state = 'complete';
  }

  /**
   * Returns false at a gap or a change of format, where another loader has to take over.
   * @param {Fragment[]} fragments
   * @param {number} from
   */
  async #appendAll(fragments, from) {
    const [init, first] = await Promise.all([fragments[0].init, fragments[0].url].map(this.#fetchBytes));
    const format = describeInit(init);
    if (!canPlay(format.type)) {
      this.state = 'unsupported';
      return false;
    }
    if (!this.#feed) {
      this.#format = format;
      this.#origin = fragments[0].start - MARGIN;
      this.#feed = new MediaFeed(this.#video, format.type);
      await this.#feed.append(init);
    }
    if (format.identity !== this.#format?.identity) return false;

    let offset = NaN;
    for (const fragment of fragments) {
      const begun = this.pictures.length > 0;
      if (begun && (!fragment.follows || fragment.start > this.end + HOLE)) return false;
      await this.#until(() => !begun || this.end - this.time < AHEAD * Math.max(this.#video.playbackRate, 1));
      const data = fragment === fragments[0] ? first : await this.#fetchBytes(fragment.url);
      const times = pictureTimes(data, format.timescale);
      // Each fragment is placed by its date, unless that would only add jitter.
      if (!(Math.abs(times[0] + offset - fragment.start) < JITTER)) offset = fragment.start - times[0];
      await this.#feed.trim();
      await this.#feed.append(data, (offset - this.#origin) / SECOND);
      if (!begun) this.time = Math.max(from, fragment.start + 1);
      const kept = this.pictures.filter((time) => time > this.time - MINUTE && time < times[0] + offset - 1);
      this.pictures = kept.concat(times.map((time) => time + offset));
      this.end = fragment.end;
    }
    return true;
  }

  close() {
    this.#cancel.abort();
    this.#feed?.close();
  }
}
