// The weekly schedule: its rules, and a picture of the week that they make.
import { div, fill, h, setText, span } from '../lib/dom.js';
import { recorder } from '../lib/recorder.js';
import { button, chip, field, hint, iconButton, select } from '../lib/widgets.js';
import { LOCKED, MODE_NAMES, capital } from '../lib/words.js';
import { onFinished, rowsIn } from './fields.js';
import { notSaved } from './model.js';

/** @typedef {import('./model.js').CameraSettings} CameraSettings */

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

/** @param {CameraSettings} settings */
function ruleRow(settings) {
  /** @type {Rule} */
  let rule;
  let index = 0;
  /** @param {Partial<Rule>} [change] none removes the rule */
  function edit(change) {
    const after = change && { ...rule, ...change };
    settings.editItem({ list: 'schedule', label: 'Rule', index, before: rule, after });
    show(rule, index);
  }

  const days = DAYS.map((day) =>
    chip(capital(day), false, (on) => {
      const chosen = DAYS.filter((other) => (other === day ? on : (rule.days ?? DAYS).includes(other)));
      if (!chosen.length) notSaved('A rule needs at least one day.');
      edit(chosen.length ? { days: chosen } : {});
    }),
  );
  const mode = select(MODE_NAMES, '');
  mode.onchange = () => edit({ record: /** @type {RecordMode} */ (mode.value) });
  // A phone's picker leaves the focus in the time, so there is a button that takes it away.
  const done = iconButton('tick', 'Save this time', () => times.forEach(({ input }) => input.blur()));

  /** @param {'start' | 'end'} name @param {string} label */
  function timeField(name, label) {
    const input = h('input', { type: 'time' });
    const typing = onFinished(input, () => {
      if (!input.value) notSaved(`“${label}” needs both an hour and minutes.`);
      const time = name === 'end' && input.value === '00:00' ? '24:00' : input.value;
      edit(time ? { [name]: time } : {});
    });
    input.addEventListener('input', () => done.classList.toggle('unseen', !typing()));
    return { name, input, typing, element: field(label, input) };
  }
  const times = [timeField('start', 'From'), timeField('end', 'Until')];

  /** @param {Rule} fresh @param {number} place */
  function show(fresh, place) {
    if (times.some(({ typing }) => typing())) return;
    [rule, index] = [fresh, place];
    days.forEach((day, i) => day.setAttribute('aria-pressed', String((rule.days ?? DAYS).includes(DAYS[i]))));
    for (const { name, input } of times) {
      const time = (rule[name] ?? '00:00').replace('24:', '00:');
      if (input.value !== time) input.value = time;
    }
    mode.value = rule.record;
    done.classList.add('unseen');
  }

  const remove = iconButton('close', 'Remove this rule', () => edit());
  const fields = div('filters', ...times.map(({ element }) => element), done, field('Record', mode), remove);
  return { element: div('rule', div('row', ...days), fields), show };
}

/** @param {CameraSettings} settings */
export function scheduleEditor(settings) {
  const add = () => {
    const record = settings.saved.record === 'continuous' ? 'motion' : 'continuous';
    const after = { days: DAYS.slice(0, 5), start: '09:00', end: '18:00', record };
    settings.editItem({ list: 'schedule', label: 'Rule', after });
  };
  const chart = div('stack');
  const list = div('stack');
  const rules = h(
    'fieldset',
    { class: 'stack' },
    list,
    div('row', button('Add a rule', add, { icon: 'plus' })),
  );
  const note = hint();
  const advice = `A rule records differently at certain hours, such as while you are open. Where rules overlap, the first wins. Times are in ${recorder.system.time_zone}.`;
  const showRules = rowsIn(list, () => ruleRow(settings));
  settings.watch(() => {
    rules.disabled = settings.isLocked('schedule');
    setText(note, rules.disabled ? LOCKED : advice);
    fill(chart, ...weekChart(settings.saved));
    showRules(settings.list('schedule'));
  });
  return [chart, rules, note];
}
