// The dialog that makes links to a range of footage.
import { address, during, get, send, withQuery } from '../lib/api.js';
import { div, fill, h } from '../lib/dom.js';
import { isAdmin, nameOf, now } from '../lib/recorder.js';
import { DAY, HOUR, SECOND, momentText, zoneName } from '../lib/time.js';
import { button, copyable, dialog, field, form, hint, select } from '../lib/widgets.js';

const LIFETIMES = [
  [HOUR, '1 hour'],
  [DAY, '1 day'],
  [7 * DAY, '7 days'],
  [30 * DAY, '30 days'],
];

/** @param {number | string} time */
const zoned = (time) => momentText(time, zoneName);

/** @param {Span} range */
export const rangeText = ({ start, end }) => `From ${zoned(start)} to ${zoned(end)}`;

/**
 * When the first of the footage is expected to be deleted: Infinity if nothing says that it will be.
 * @param {string[]} cameras
 * @param {Span} range
 */
async function keptUntil(cameras, range) {
  const clips = await Promise.all(cameras.map((id) => get(`channels/${id}/clip.json`, during(range))));
  return Math.min(...clips.map((clip) => (clip.kept_until ? Date.parse(clip.kept_until) : Infinity)));
}

/** @param {string} camera @param {Link} link @param {() => void} changed */
function linkRow(camera, link, changed) {
  const name = h('strong', { class: 'grow' }, nameOf(camera));
  const withdraw = button('Withdraw', async () => {
    await send('DELETE', `links/${link.id}`);
    fill(row, name, hint('Withdrawn. The link no longer works.'));
    changed();
  });
  // Without public_url, the browser knows the recorder's address better than the recorder does.
  const url = link.public ? link.url : address(link.path);
  const row = div('stack', div('row', name, withdraw), copyable(`Link to ${nameOf(camera)}`, url));
  return row;
}

/** @param {string[]} cameras @param {Span} chosen @param {() => void} changed called when holds may have changed */
export async function share(cameras, chosen, changed) {
  const range = { start: chosen.start, end: Math.min(chosen.end, Math.floor(now() / SECOND) * SECOND) };
  const deletedAt = await keptUntil(cameras, range);
  const lifetime = select(
    LIFETIMES.map(([length, text]) => [String(Number(length) / SECOND), String(text)]),
    String(DAY / SECOND),
  );
  const protect = h('input', { type: 'checkbox' });
  const warning = h('p', { class: 'caution', role: 'status' });
  function warn() {
    if (protect.checked || deletedAt >= now() + Number(lifetime.value) * SECOND) return fill(warning);
    const when = deletedAt > now() ? `as soon as ${zoned(deletedAt)}` : 'at any moment';
    const advice = isAdmin() ? '' : ' Download the clip, or ask an administrator to protect it.';
    fill(warning, `This footage may be deleted ${when}. The link then stops working.${advice}`);
  }
  lifetime.onchange = protect.onchange = warn;
  warn();

  const links = div('stack');
  const waiting = [...cameras];
  async function make() {
    let expires = '';
    // After a failure, trying again makes only the links that are missing.
    for (; waiting.length; waiting.shift()) {
      /** @type {Link} */
      const link = await send('POST', 'links', {
        path: withQuery(`channels/${waiting[0]}/clip.mp4`, during(range)),
        expires_in: Number(lifetime.value),
        protect: protect.checked,
      });
      links.append(linkRow(waiting[0], link, changed));
      expires = link.expires;
      lifetime.disabled = protect.disabled = true;
    }
    const kept = protect.checked ? ' The footage is protected until then.' : '';
    questions.replaceWith(
      hint(`Until ${zoned(expires)}, anyone who has the link and can reach this recorder can watch, with no login.${kept}`),
      warning,
    );
    links.querySelector('input')?.focus();
    changed();
  }
  const questions = form(
    'Make link',
    [
      field('It works for', lifetime),
      isAdmin() && field('Protect the footage while the link works', protect),
      warning,
    ],
    make,
  );
  const cut = range.end < chosen.end ? ' The link stops there, because the rest is not recorded yet.' : '';
  dialog('Share a link', hint(`${rangeText(range)}.${cut}`), links, questions);
}
