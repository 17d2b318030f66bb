// Hands a range over: as clips, as signed evidence or as a link; or protects it from deletion.
import { address, during, get, recordingsOf, send, withQuery } from '../lib/api.js';
import { div, fill, h, span } from '../lib/dom.js';
import { icon } from '../lib/icons.js';
import { isAdmin, nameOf, now } from '../lib/recorder.js';
import { DAY, HOUR, SECOND, fromInput, lengthText, momentText, toInput } from '../lib/time.js';
import { ask, attempt, copyable, dialog, field, hint, select, toast } from '../lib/widgets.js';
import { sentence, sizeText } from '../lib/words.js';
import { download } from './download.js';

const LONGEST = 25 * HOUR;
const LIFETIMES = [
  [HOUR, '1 hour'],
  [DAY, '1 day'],
  [7 * DAY, '7 days'],
  [30 * DAY, '30 days'],
];

/** @param {string[]} cameras @param {Span} range */
function share(cameras, range) {
  const lifetime = select(
    LIFETIMES.map(([length, text]) => [String(Number(length) / SECOND), String(text)]),
    String(DAY / SECOND),
  );
  const links = div('stack');
  const make = () =>
    attempt(async () => {
      const made = await Promise.all(
        cameras.map((id) =>
          send('POST', 'links', {
            path: withQuery(`channels/${id}/clip.mp4`, during(range)),
            expires_in: Number(lifetime.value),
          }),
        ),
      );
      fill(
        links,
        ...made.flatMap(({ path }, i) => [
          h('strong', {}, nameOf(cameras[i])),
          copyable(`Link to ${nameOf(cameras[i])}`, address(path)),
        ]),
        hint(
          `Until ${momentText(made[0].expires)}, anyone who can reach this recorder can watch with the link, without logging in.`,
        ),
      );
    });
  lifetime.onchange = make;
  dialog('Share a link', field('It works for', lifetime), links);
  return make();
}

/** @param {string[]} cameras @param {Span} range @param {() => void} done */
function protect(cameras, range, done) {
  const note = h('input', { maxLength: 120, placeholder: 'Broken window, for the insurer' });
  ask(
    'Protect from deletion',
    'Protect',
    [hint('It is kept until you release it under System.'), field('What is it?', note)],
    async () => {
      for (const channel of cameras)
        await send('POST', 'holds', { channel, ...during(range), note: note.value });
      toast('Protected');
      done();
    },
  );
}

/**
 * Which cameras have footage in a range, and how much.
 * @param {string[]} cameras
 * @param {Span} range
 */
async function measure(cameras, range) {
  if (range.end <= range.start) throw new Error('The end must come after the start');
  if (range.end - range.start > LONGEST) throw new Error('Choose 25 hours or less');
  const lists = await Promise.all(cameras.map((id) => recordingsOf(id, range)));
  const recorded = cameras.filter((_, i) => lists[i].length);
  if (!recorded.length) throw new Error('Nothing was recorded in this range');
  // A range that one clip cannot hold still fits in evidence; asking for the clip explains that.
  const clips = await Promise.all(
    recorded.map((id) => get(`channels/${id}/clip.json`, during(range)).catch(() => ({ size: 0, gaps: [] }))),
  );
  const size = clips.reduce((sum, clip) => sum + clip.size, 0);
  const gaps = clips.some((clip) => clip.gaps.length);
  return {
    recorded,
    text: [lengthText(range.end - range.start), size && sizeText(size), gaps && 'has gaps']
      .filter(Boolean)
      .join(' · '),
  };
}

/** @param {AbortSignal} signal @param {Desk} desk */
export function exportPanel(signal, { transport, timeline, cameras }) {
  const around = Math.round(Math.min(transport.time, now()) / SECOND) * SECOND;
  let range = (timeline.selection = {
    start: around - 15 * SECOND,
    end: Math.min(around + 15 * SECOND, Math.floor(now() / SECOND - 1) * SECOND),
  });
  let recorded = cameras;
  let timer = 0;
  if (timeline.width > HOUR / 6) timeline.zoom(timeline.width / (HOUR / 6), around);
  const [start, end] = [0, 1].map(() => h('input', { type: 'datetime-local', step: 1, required: true }));
  const summary = h('p', { class: 'summary', role: 'status' });

  /**
   * @param {import('../lib/icons.js').IconName} name
   * @param {string} title
   * @param {string} detail
   * @param {() => unknown} action
   */
  const choice = (name, title, detail, action) =>
    h(
      'button',
      { class: 'choice', onclick: () => attempt(action) },
      icon(name),
      span('', h('strong', {}, title), h('small', {}, detail)),
    );
  /** @param {string} file @param {string} what */
  const saveEach = async (file, what) => {
    const chosen = during(range);
    for (const id of recorded)
      await download(address(`channels/${id}/${file}`, { ...chosen, download: true }), what);
  };
  const actions = h(
    'fieldset',
    { class: 'stack' },
    choice('download', 'Download clip', 'An MP4 that plays anywhere', () => saveEach('clip.mp4', 'the clip')),
    choice('shield', 'Download evidence', 'Signed, for the police or an insurer', () =>
      download(address('evidence.tar', { channel: recorded.join(), ...during(range) }), 'the evidence'),
    ),
    choice('playback', 'Download time-lapse', 'Hours in a minute', () =>
      saveEach('timelapse.mp4', 'the time-lapse'),
    ),
    choice('link', 'Share a link', 'It expires by itself', () => share(recorded, range)),
    isAdmin() &&
      choice('lock', 'Protect from deletion', 'Keep it when the disk fills', () =>
        protect(recorded, range, () => timeline.reload()),
      ),
  );

  function changed() {
    const mine = (range = timeline.selection ?? range);
    if (document.activeElement !== start) start.value = toInput(range.start);
    if (document.activeElement !== end) end.value = toInput(range.end);
    actions.disabled = true;
    clearTimeout(timer);
    timer = setTimeout(async () => {
      const result = await measure(cameras, mine).catch((error) => ({ recorded: [], text: sentence(error) }));
      if (mine !== range) return;
      recorded = result.recorded;
      summary.textContent = result.text;
      actions.disabled = !recorded.length;
    }, 150);
  }
  start.onchange = end.onchange = () => {
    timeline.selection = {
      start: fromInput(start.value, range.start) || range.start,
      end: fromInput(end.value, range.end) || range.end,
    };
    changed();
  };
  timeline.addEventListener('select', changed, { signal });
  signal.addEventListener('abort', () => {
    timeline.selection = null;
  });
  changed();
  return [
    h('h2', {}, 'Export'),
    hint('Drag across the timeline to choose what to export.'),
    field('From', start),
    field('To', end),
    summary,
    actions,
  ];
}
