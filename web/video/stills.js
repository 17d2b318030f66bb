// Shows JPEG pictures in turn: for scrubbing, and for browsers that cannot play the video.
import { address, request } from '../lib/api.js';
import { h } from '../lib/dom.js';

/** @param {string | null} url */
const cameraOf = (url) => url?.split('?')[0];

export class Stills {
  image = h('img', { alt: '', hidden: true, draggable: false });
  busy = false;
  shownAt = -Infinity;
  /**
   * Why the last picture did not come.
   * @type {unknown}
   */
  error;
  /** @type {string | null} */
  #wanted = null;
  #asked = '';

  /**
   * Only one is fetched at a time; of those asked for meanwhile, the last.
   * @param {string} channel
   * @param {Query} query
   */
  async show(channel, query) {
    this.#wanted = address(`channels/${channel}/snapshot.jpg`, query);
    if (this.busy || (query.at && this.#wanted === this.#asked)) return;
    this.busy = true;
    do {
      /** @type {string} */
      const asked = (this.#asked = this.#wanted);
      this.error = undefined;
      const picture = await request(asked, { cache: 'no-store', signal: AbortSignal.timeout(5000) })
        .then((response) => response.blob())
        .catch((error) => {
          if (this.#wanted) this.error = error;
        });
      if (picture && cameraOf(this.#wanted) === cameraOf(asked)) await this.#display(picture);
      else this.image.hidden = true;
    } while (this.#wanted && this.#wanted !== this.#asked);
    this.busy = false;
  }

  /** @param {Blob} picture */
  async #display(picture) {
    const url = (this.image.src = URL.createObjectURL(picture));
    await this.image.decode().catch(() => {});
    URL.revokeObjectURL(url);
    this.image.hidden = !this.#wanted;
    this.shownAt = performance.now();
  }

  hide() {
    this.#wanted = null;
    this.#asked = '';
    this.error = undefined;
    this.image.hidden = true;
  }
}
