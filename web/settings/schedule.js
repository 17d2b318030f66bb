// The weekly schedule: its rules, and a picture of the week that they make.
import { div, fill, h, span } from '../lib/dom.js';
import { recorder } from '../lib/recorder.js';
import { button, chip, field, hint, iconButton, select } from '../lib/widgets.js';
import { LOCKED, MODE_NAMES, capital } from '../lib/words.js';

const DAYS = ['mon', 'tue', 'wed', 'thu', 'fri', 'sat', 'sun'];
const DAY_MINUTES = 24 * 60;

/** @param {string} time */
const minutesOf = (time) => Number(time.split(':')[0]) * 60 + Number(time.split(':')[1]);

/**
 * A rule that ends before it starts runs on into the next day.
 * @param {Rule} rule
 * @param {number} day
 * @param {number} minute
 */
function covers({ days = DAYS, start = '00:00', end = '24:00' }, day, minute) {
  const from = minutesOf(start);
  const until = minutesOf(end);
  const today = days.includes(DAYS[day]);
  if (from < until) return today && minute >= from && minute < until;
  return (today && minute >= from) || (days.includes(DAYS[(day + 6) % 7]) && minute < until);
}

/** @param {ChannelSettings} channel */
function weekChart({ schedule, record }) {
  const edges = [
    ...new Set([
      0,
      DAY_MINUTES,
      ...schedule.flatMap(({ start, end }) => [start ?? '0:0', end ?? '0:0'].map(minutesOf)),
    ]),
  ].sort((a, b) => a - b);
  const rows = DAYS.flatMap((name, day) => [
    span('', capital(name)),
    div(
      'day',
      ...edges.slice(1).map((until, i) => {
        const part = span(schedule.find((rule) => covers(rule, day, edges[i]))?.record ?? record);
        part.style.flexGrow = String(until - edges[i]);
        return part;
      }),
    ),
  ]);
  return [
    h(
      'div',
      { class: 'week', 'aria-hidden': true },
      span(''),
      div('hours', ...[0, 6, 12, 18, 24].map((hour) => span('', String(hour)))),
      ...rows,
    ),
    div('legend', ...Object.entries(MODE_NAMES).map(([mode, text]) => span(`key ${mode}`, text))),
  ];
}

/** @param {ChannelSettings} channel @param {(patch: object) => Promise<boolean>} save */
export function scheduleEditor(channel, save) {
  const locked = channel.locked.includes('schedule');
  const chart = div('stack');
  const list = h('fieldset', { class: 'stack', disabled: locked });
  let rules = structuredClone(channel.schedule);
  const redraw = () => fill(chart, ...weekChart(channel));

  async function store() {
    if (!(await save({ schedule: rules }))) {
      rules = structuredClone(channel.schedule);
      showRules();
    }
    redraw();
  }

  /** @param {Rule[]} changed */
  function replace(changed) {
    rules = changed;
    showRules();
    return store();
  }

  /** @param {Rule} rule */
  function ruleRow(rule) {
    const days = DAYS.map((day) =>
      chip(capital(day), (rule.days ?? DAYS).includes(day), (on) => {
        rule.days = DAYS.filter((other) => (other === day ? on : (rule.days ?? DAYS).includes(other)));
        return store();
      }),
    );
    const [start, end] = [rule.start, rule.end].map((time) =>
      h('input', { type: 'time', value: !time || time === '24:00' ? '00:00' : time }),
    );
    const mode = select(MODE_NAMES, rule.record);
    start.onchange =
      end.onchange =
      mode.onchange =
        () => {
          if (!start.value || !end.value) return;
          Object.assign(rule, {
            start: start.value,
            end: end.value === '00:00' ? '24:00' : end.value,
            record: mode.value,
          });
          store();
        };
    return div(
      'rule',
      div('row', ...days),
      div(
        'filters',
        field('From', start),
        field('Until', end),
        field('Record', mode),
        iconButton('close', 'Remove this rule', () => replace(rules.filter((other) => other !== rule))),
      ),
    );
  }

  function showRules() {
    /** @type {Rule} */
    const fresh = {
      days: DAYS.slice(0, 5),
      start: '09:00',
      end: '18:00',
      record: channel.record === 'continuous' ? 'motion' : 'continuous',
    };
    fill(
      list,
      ...rules.map(ruleRow),
      div(
        'row',
        button('Add a rule', () => replace([...rules, fresh]), { icon: 'plus' }),
      ),
    );
  }

  showRules();
  redraw();
  const advice = `A rule records differently at certain hours, such as while you are open. Where rules overlap, the first wins. Times are in ${recorder.system.time_zone}.`;
  return { redraw, element: div('stack', chart, list, hint(locked ? LOCKED : advice)) };
}
