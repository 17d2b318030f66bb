// The links that have been shared and still work, each of which can be withdrawn.
import { get, send, withQuery } from '../lib/api.js';
import { div, fill, h } from '../lib/dom.js';
import { nameOf } from '../lib/recorder.js';
import { SECOND, lengthText, momentText } from '../lib/time.js';
import { ask, button, hint, table } from '../lib/widgets.js';

/**
 * A link made through the API may give its times as Unix seconds.
 * @param {string | null} text
 */
const timeOf = (text) => Number(text ?? NaN) * SECOND || Date.parse(text ?? '');

/** @param {string} target */
function describe(target) {
  const [path, query] = target.split('?');
  const [start, end] = ['start', 'end'].map((name) => timeOf(new URLSearchParams(query).get(name)));
  const [, camera] = /^channels\/([^/]+)/.exec(path) ?? [];
  if (!camera || !(start < end)) return path;
  return h(
    'a',
    { href: withQuery('#/playback', { cameras: camera, at: new Date(start).toJSON() }) },
    `${nameOf(camera)}, ${momentText(start)}, ${lengthText(end - start)}`,
  );
}

/** @param {EventTarget} news is sent `withdraw` */
export async function linkList(news) {
  const list = div('stack');
  /** @type {ListedLink[]} */
  let links = [];
  /** @type {string | undefined} */
  let cursor;

  /** @param {ListedLink} link */
  async function withdraw({ id }) {
    await send('DELETE', `links/${id}`);
    links = links.filter((link) => link.id !== id);
    news.dispatchEvent(new Event('withdraw'));
    show();
  }

  /** @param {ListedLink} link */
  function row(link) {
    const effect = `It stops working at once${link.hold ? ', and no longer protects its footage' : ''}.`;
    return [
      describe(link.target),
      link.user,
      momentText(link.expires),
      button('Withdraw', () => ask('Withdraw this link?', 'Withdraw', [hint(effect)], () => withdraw(link))),
    ];
  }

  function show() {
    fill(
      list,
      links.length
        ? table(['Shows', 'Made by', 'Works until', 'Actions'], links.map(row))
        : hint('None. To share footage, choose Export in Playback.'),
      Boolean(cursor) && div('row', button('Show earlier links', load)),
    );
  }

  async function load() {
    const page = await get('links', { limit: 20, cursor });
    links.push(...page.links);
    cursor = page.next ?? undefined;
    show();
  }
  await load();
  return list;
}
