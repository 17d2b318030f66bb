// One connection to a camera's live video, kept close to the newest picture.
import { openSocket } from '../lib/api.js';
import { MediaFeed, canPlay, isSafari, play } from './media.js';

// Seconds between what has come and what is shown.
const HURRY_BEYOND = 0.3;
const JUMP_BEYOND = 2;
// In Safari, a jump is the only way to catch up.
const SHORT_JUMP_BEYOND = 0.8;
const SHORT_JUMP_EVERY = 5;
const FRESH_WITHIN = 2.5;
const MOST_WAITING = 500; // fragments that the browser has not taken yet

const SMALL_KEY = 'dvrd-small-stream';

/** Whether this browser asks for the stream that is made for slow links. */
export const wantsSmall = () => localStorage.getItem(SMALL_KEY) === 'true';

/** @param {boolean} small */
export const chooseSmall = (small) => localStorage.setItem(SMALL_KEY, String(small));

export class LiveStream {
  small = wantsSmall();
  /** @type {'open' | 'broken' | 'unsupported'} */
  state = 'open';
  heardAt = performance.now();
  /** When a new picture was last shown with little delay. */
  shownAt = -Infinity;
  /** @type {MediaFeed | undefined} */
  #feed;
  #video;
  #socket;
  #position = 0;
  #jumpedAt = -Infinity;

  /** @param {HTMLVideoElement} video @param {string} channel @param {boolean} audio */
  constructor(video, channel, audio) {
    this.audio = audio;
    this.#video = video;
    this.#socket = openSocket(`channels/${channel}/live`, { describe: true, audio, small: this.small });
    this.#socket.binaryType = 'arraybuffer';
    this.#socket.onclose = this.#fail;
    this.#socket.onmessage = ({ data }) =>
      typeof data === 'string' ? this.#begin(JSON.parse(data).mime_type) : this.#take(data);
  }

  #fail = () => {
    if (this.state === 'open') this.state = 'broken';
  };

  /** @param {string} type */
  #begin(type) {
    this.#feed?.close();
    this.#position = 0;
    this.#feed = canPlay(type) ? new MediaFeed(this.#video, type) : undefined;
    if (!this.#feed) this.state = 'unsupported';
  }

  /** @param {ArrayBuffer} data */
  #take(data) {
    this.heardAt = performance.now();
    this.#feed?.append(data).catch(this.#fail);
  }

  /** Call this several times a second. */
  catchUp() {
    const video = this.#video;
    const { buffered, currentTime } = video;
    if (video.error || (this.#feed?.waiting ?? 0) > MOST_WAITING) this.#fail();
    if (!buffered.length || video.seeking) return;
    const start = buffered.start(buffered.length - 1);
    const end = buffered.end(buffered.length - 1);
    const behind = end - currentTime;
    if (currentTime > this.#position && behind < FRESH_WITHIN)
      this.shownAt = Math.min(performance.now(), this.heardAt);
    this.#position = currentTime;
    const shortJump = isSafari && performance.now() - this.#jumpedAt > SHORT_JUMP_EVERY * 1000;
    if (behind > (shortJump ? SHORT_JUMP_BEYOND : JUMP_BEYOND) || currentTime < start) {
      video.currentTime = Math.max(start, end - HURRY_BEYOND / 2);
      this.#jumpedAt = performance.now();
    }
    const rate = behind < HURRY_BEYOND ? 1 : this.audio ? 1.1 : behind < 2 * HURRY_BEYOND ? 1.25 : 2;
    if (!isSafari && video.playbackRate !== rate) video.playbackRate = rate;
    play(video);
    this.#feed?.trim().catch(this.#fail);
  }

  close() {
    const socket = this.#socket;
    socket.onmessage = null;
    // Closing one that is still connecting would be logged as an error.
    if (socket.readyState === WebSocket.CONNECTING) socket.onopen = () => socket.close();
    else socket.close();
    this.#feed?.close();
  }
}
