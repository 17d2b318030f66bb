// Feeds fragmented MP4 to a video element.
import { sleep } from '../lib/dom.js';

const Source = window.MediaSource ?? window.ManagedMediaSource; // an iPhone has only the second

export const hasMediaSource = Boolean(Source);

/** Safari stalls at every change of speed, and jumps between pictures above 2×. */
export const isSafari = navigator.vendor.startsWith('Apple');

/** @param {string} type */
export const canPlay = (type) => hasMediaSource && Source.isTypeSupported(type);

export class MediaFeed {
  #source = new Source();
  #video;
  #url;
  /** @type {Promise<SourceBuffer>} what was last asked of the buffer, which does one thing at a time */
  #lastChange;
  #closed = false;
  waiting = 0;

  /** @param {HTMLVideoElement} video @param {string} type */
  constructor(video, type) {
    this.#video = video;
    this.#lastChange = new Promise((resolve) =>
      this.#source.addEventListener('sourceopen', resolve, { once: true }),
    ).then(() => this.#source.addSourceBuffer(type));
    video.disableRemotePlayback = true; // or ManagedMediaSource never opens
    video.src = this.#url = URL.createObjectURL(this.#source);
  }

  /** @param {(buffer: SourceBuffer) => void} change */
  #queue(change) {
    this.waiting++;
    return (this.#lastChange = this.#lastChange.then(async (buffer) => {
      if (!this.#closed) change(buffer);
      if (buffer.updating)
        await new Promise((resolve) => buffer.addEventListener('updateend', resolve, { once: true }));
      this.waiting--;
      return buffer;
    }));
  }

  /** @param {ArrayBuffer} data @param {number} [offset] seconds to add to its times */
  append(data, offset) {
    return this.#queue((buffer) => {
      if (offset !== undefined) buffer.timestampOffset = offset;
      buffer.appendBuffer(data);
    });
  }

  /** Frees what was shown long ago. What it keeps is longer than any keyframe distance in use. */
  trim() {
    const { buffered, currentTime } = this.#video;
    const old = buffered.length && currentTime - buffered.start(0) > 60;
    return old && !this.waiting ? this.#queue((buffer) => buffer.remove(0, currentTime - 40)) : sleep(0);
  }

  finish() {
    return this.#queue(() => this.#source.endOfStream());
  }

  close() {
    this.#closed = true;
    URL.revokeObjectURL(this.#url);
    this.#video.removeAttribute('src');
    this.#video.load();
  }
}

/**
 * A browser may refuse to play sound before a click, but never a muted picture.
 * @param {HTMLVideoElement} video
 */
export function play(video) {
  if (video.paused)
    video.play().catch((error) => {
      video.muted ||= error.name === 'NotAllowedError';
    });
}
