// Finds every moment at which something moved inside a box on the picture.
import { address, during, get, iso, timed } from '../lib/api.js';
import { div, drag, fill, h, pointIn, span } from '../lib/dom.js';
import { now } from '../lib/recorder.js';
import { DAY, HOUR, SECOND, lengthText } from '../lib/time.js';
import { button, empty, field, hint, select } from '../lib/widgets.js';
import { plural, sentence } from '../lib/words.js';
import { LEAD_IN, whenText } from '../pages/event_list.js';

const PERIODS = [
  [HOUR, 'hour'],
  [DAY, '24 hours'],
  [7 * DAY, '7 days'],
  [31 * DAY, '31 days'],
];
const PAGE = 24;
const SMALLEST = 0.02;

/** @param {HTMLElement} element @param {Box} box */
function place(element, { x, y, width, height }) {
  Object.assign(element.style, {
    left: `${x * 100}%`,
    top: `${y * 100}%`,
    width: `${width * 100}%`,
    height: `${height * 100}%`,
  });
  return element;
}

/**
 * A sheet over the picture on which a box is dragged out, or moved and sized with the arrow keys.
 * @param {(box: Box) => void} drawn
 */
function boxSheet(drawn) {
  const outline = h('div', { class: 'box', hidden: true });
  const sheet = h(
    'div',
    {
      class: 'sheet',
      tabIndex: 0,
      role: 'application',
      'aria-label': 'Area to search. Arrow keys move it; with Shift they size it.',
    },
    outline,
  );
  let box = { x: 0.35, y: 0.35, width: 0.3, height: 0.3 };
  /** @param {Point} a @param {Point} b */
  const stretch = (a, b) => {
    const [x, y] = [0, 1].map((i) => Math.max(Math.min(a[i], b[i], 1 - SMALLEST), 0));
    const [width, height] = [x, y].map((from, i) =>
      Math.max(Math.min(Math.max(a[i], b[i]), 1) - from, SMALLEST),
    );
    place(outline, (box = { x, y, width, height })).hidden = false;
  };
  sheet.onpointerdown = (down) => {
    down.stopPropagation();
    const from = pointIn(sheet, down);
    stretch([from[0] - 0.06, from[1] - 0.06], [from[0] + 0.06, from[1] + 0.06]); // a tap is a small box
    drag(
      down,
      (event) => Math.hypot(event.x - down.x, event.y - down.y) > 5 && stretch(from, pointIn(sheet, event)),
      () => drawn(box),
    );
  };
  sheet.onkeydown = (event) => {
    const move = { ArrowLeft: [-0.05, 0], ArrowRight: [0.05, 0], ArrowUp: [0, -0.05], ArrowDown: [0, 0.05] }[
      event.key
    ];
    if (!move) return;
    event.preventDefault();
    const [dx, dy] = move;
    const { x, y, width, height } = box;
    stretch(event.shiftKey ? [x, y] : [x + dx, y + dy], [x + width + dx, y + height + dy]);
    drawn(box);
  };
  return sheet;
}

/** @param {Desk} desk @param {Box} box @param {Span} moment @param {Recording[]} recordings */
function resultCard({ transport, cameras }, box, { start, end }, recordings) {
  const at = (start + end) / 2;
  const recorded = recordings.some((recording) => recording.start <= at && at < recording.end);
  const src = address(`channels/${cameras[0]}/snapshot.jpg`, { at: iso(at), width: 240 });
  return h(
    'button',
    { class: 'event other', onclick: () => transport.seek(start - LEAD_IN, true) },
    span('thumb', recorded && h('img', { alt: '', loading: 'lazy', src }), place(span('box'), box)),
    span(
      'about',
      h('strong', {}, whenText(start)),
      span('what', `Moved for ${lengthText(end - start)}${recorded ? '' : ', not recorded'}`),
    ),
  );
}

/** @param {AbortSignal} signal @param {Desk} desk */
export function searchPanel(signal, desk) {
  const { transport, timeline, cameras } = desk;
  const period = select(
    PERIODS.map(([length, text]) => [String(length), `The last ${text}`]).concat([
      ['', 'What the timeline shows'],
    ]),
    String(DAY),
  );
  const summary = h('p', { role: 'status', class: 'hint' });
  const results = div(
    'event-list',
    empty(
      'search',
      'Drag a box on the picture',
      'Draw it around a door, a till or the place where something stood. You get every moment at which something moved there.',
    ),
  );
  /** @type {Box | undefined} */
  let box;
  let latest = 0;

  async function search() {
    if (!box) return;
    const region = box;
    const mine = ++latest;
    const range = period.value ? { start: now() - Number(period.value), end: now() + SECOND } : timeline.view;
    summary.textContent = 'Searching…';
    try {
      const [{ activity }, { recordings }] = await Promise.all([
        get(`channels/${cameras[0]}/activity`, {
          ...during(range),
          region: Object.values(region)
            .map((n) => Math.floor(n * 1e4) / 1e4)
            .join(),
        }),
        get(`channels/${cameras[0]}/recordings`, during(range)),
      ]);
      if (mine !== latest || signal.aborted) return;
      const found = (timeline.found = activity.map(timed).reverse());
      const footage = recordings.map(timed);
      const list = div('events');
      const more = button('Show earlier moments', () => {
        const shown = list.childElementCount;
        list.append(
          ...found
            .slice(shown, shown + PAGE)
            .map((/** @type {Span} */ moment) => resultCard(desk, region, moment, footage)),
        );
        more.hidden = list.childElementCount === found.length;
      });
      more.click();
      timeline.reload();
      summary.textContent = found.length
        ? `${plural(found.length, 'moment')}, latest first`
        : 'Nothing moved there.';
      fill(results, list, div('more', more, !found.length && hint('Try a larger box or a longer time.')));
    } catch (error) {
      summary.textContent = sentence(error);
    }
  }

  period.onchange = search;
  transport.players[0].screen.append(
    boxSheet((drawn) => {
      box = drawn;
      search();
    }),
  );
  return [h('h2', {}, 'What moved here?'), field('Look through', period), summary, results];
}
