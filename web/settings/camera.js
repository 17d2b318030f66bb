// One camera's settings. Each change is saved as it is made.
import { get, send } from '../lib/api.js';
import { div, fill, h, span } from '../lib/dom.js';
import { button, card, field, hint, select, toast } from '../lib/widgets.js';
import { LOCKED, MODE_NAMES, sentence, spoken } from '../lib/words.js';
import { areaEditor } from './areas.js';
import { scheduleEditor } from './schedule.js';

/**
 * @typedef {object} Setting
 * @property {string} name @property {string} label @property {string} [help]
 * @property {Record<string, string>} [choices] @property {[number, number]} [slider] @property {[number, number]} [range]
 */

const COMMON_CONTROLS = /^(brightness|contrast|saturation|hue|sharpness)$/;

/** @type {Record<string, Setting[]>} */
const SETTINGS = {
  recording: [
    { name: 'name', label: 'Name' },
    { name: 'record', label: 'Record', choices: MODE_NAMES },
    { name: 'pre_roll', label: 'Seconds kept before motion', range: [0, 60] },
    { name: 'post_roll', label: 'Seconds kept after motion', range: [0, 3600] },
    { name: 'audio', label: 'Record sound' },
  ],
  detection: [
    {
      name: 'motion',
      label: 'Detect motion',
      choices: { software: 'Yes', hardware: 'With the capture chip', off: 'No' },
    },
    {
      name: 'sensitivity',
      label: 'Sensitivity',
      slider: [1, 100],
      help: 'Lower it if you get events in which nothing happens.',
    },
    { name: 'tamper', label: 'Warn if the camera is covered or moved' },
    {
      name: 'audio_threshold',
      label: 'Loud sound starts at (dB)',
      slider: [-90, 0],
      help: '0 turns it off.',
    },
  ],
  picture: [
    { name: 'quality', label: 'Quality', slider: [1, 100], help: 'Higher quality fills the disk sooner.' },
    {
      name: 'picture',
      label: 'Noise',
      choices: { smart: 'Clean it up', faithful: 'Keep it' },
      help: 'Cleaning it up saves much disk space.',
    },
    {
      name: 'frame_rate',
      label: 'Pictures a second',
      range: [0, 120],
      help: '0 keeps all that the camera sends.',
    },
    { name: 'overlay_name', label: 'Print the name on the picture' },
    { name: 'overlay_time', label: 'Print the time on the picture' },
  ],
};

/**
 * Goes back to the last saved value if a change is refused.
 * @param {Setting} setting
 * @param {unknown} value
 * @param {boolean} locked
 * @param {(value: unknown) => Promise<boolean>} save
 */
function settingField({ name, label, help, choices, slider, range }, value, locked, save) {
  const limits = slider ?? range;
  const toggle = typeof value === 'boolean';
  const type = toggle ? 'checkbox' : slider ? 'range' : range ? 'number' : 'text';
  const input = choices
    ? select(choices, '')
    : h('input', { type, min: limits?.[0], max: limits?.[1], step: range && 'any' });
  const reading = span('reading');
  const show = () => {
    Object.assign(input, toggle ? { checked: value } : { value: value ?? '' });
    reading.textContent = input.value;
  };
  Object.assign(input, {
    name,
    disabled: locked,
    oninput: () => {
      reading.textContent = input.value;
    },
  });
  input.onchange = async () => {
    const entered = toggle
      ? /** @type {HTMLInputElement} */ (input).checked
      : !input.value
        ? null
        : limits
          ? Number(input.value)
          : input.value;
    if (await save(entered)) value = entered;
    else show();
  };
  show();
  return field(label, slider ? span('slider', input, reading) : input, locked ? LOCKED : help);
}

/**
 * What the capture chip offers, as the API reports it.
 * @param {ChannelSettings} channel
 * @param {(patch: object) => Promise<boolean>} save
 */
function chipControls(channel, save) {
  /** @param {Control} control */
  const build = ({ name, label, type, value, read_only, min = 0, max = 0, choices }) => {
    if (read_only)
      return div(
        'field',
        span('name', label),
        typeof value === 'boolean' ? (value ? 'Yes' : 'No') : String(value ?? 'Unknown'),
      );
    const setting = {
      name,
      label,
      choices: choices && Object.fromEntries(choices.map((choice) => [choice, spoken(choice)])),
      slider: type === 'integer' ? /** @type {[number, number]} */ ([min, max]) : undefined,
    };
    return settingField(
      setting,
      type === 'boolean' ? Boolean(value) : value,
      channel.locked.includes(`controls.${name}`),
      (entered) => save({ controls: { [name]: entered } }),
    );
  };
  const element = div('stack');
  const resettable = channel.controls.filter(
    ({ name, read_only }) => !read_only && !channel.locked.includes(`controls.${name}`),
  );
  const reset = button('Restore the defaults', async () => {
    if (await save({ controls: Object.fromEntries(resettable.map(({ name }) => [name, null])) })) show();
  });
  function show() {
    const rare = channel.controls.filter(({ name }) => !COMMON_CONTROLS.test(name));
    fill(
      element,
      ...channel.controls.filter((control) => !rare.includes(control)).map(build),
      rare.length > 0 &&
        h('details', {}, h('summary', {}, 'More chip controls'), div('stack', ...rare.map(build))),
      resettable.length > 0 && div('row', reset),
    );
  }
  show();
  return element;
}

/** @param {AbortSignal} signal @param {string} id */
export async function cameraSection(signal, id) {
  /** @type {ChannelSettings} */
  const channel = await get(`channels/${id}`);
  let saving = Promise.resolve(true);
  /**
   * Changes go one at a time, so that the last one made is the one that stays.
   * @param {object} patch
   */
  const save = (patch) =>
    (saving = saving.then(async () => {
      try {
        Object.assign(channel, await send('PATCH', `channels/${id}`, patch));
        toast('Saved');
        return true;
      } catch (error) {
        toast(`Not saved. ${sentence(error)}`, true);
        return false;
      }
    }));
  /** @param {string} group */
  const fields = (group) =>
    SETTINGS[group].map((setting) =>
      settingField(setting, channel[setting.name], channel.locked.includes(setting.name), async (value) => {
        const saved = await save({ [setting.name]: value });
        if (setting.name === 'record') schedule.redraw();
        return saved;
      }),
    );
  const schedule = scheduleEditor(channel, save);
  if (signal.aborted) return [];

  return [
    div(
      'camera-settings',
      div('pinned', card('Areas', ...areaEditor(signal, channel, save))),
      div(
        'stack',
        card('Recording', ...fields('recording')),
        card('Weekly schedule', schedule.element),
        card('Detection', ...fields('detection')),
        card(
          'Picture',
          channel.controls.length > 0 && chipControls(channel, save),
          ...(channel.passthrough
            ? [hint('This camera’s video is stored as it comes. Adjust its picture on the camera itself.')]
            : fields('picture')),
        ),
      ),
    ),
  ];
}
