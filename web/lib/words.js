// The API's names and numbers in plain words.

/** @type {Record<string, string>} */
export const EVENT_NAMES = {
  motion: 'Motion',
  video_loss: 'No signal',
  tamper: 'Camera covered or moved',
  audio: 'Loud sound',
  external: 'Trigger',
  standard_change: 'Video standard changed',
  device_fault: 'Device fault',
  storage_fault: 'Disk fault',
  clock_step: 'Clock changed',
  downtime: 'Recorder was off',
};

/** @type {Record<string, string>} */
export const MODE_NAMES = { continuous: 'All the time', motion: 'On motion', off: 'Never' };

export const LOCKED = 'Set in the config file.';

/**
 * Which colour an event has.
 * @param {string} type
 */
export const toneOf = (type) =>
  type === 'motion' ? 'motion' : /loss|fault|tamper|downtime/.test(type) ? 'fault' : 'other';

/** @param {string} text */
export const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** @param {string} name such as read_only */
export const spoken = (name) => capital(name.replace(/[_.-]/g, ' '));

/** @param {unknown} cause an error, or the recorder's own words */
export const sentence = (cause) =>
  capital(cause instanceof Error ? cause.message : String(cause)).replace(/\.?$/, '.');

/**
 * The API names the member that it refuses. This puts the page's own label in its place.
 * @param {unknown} error @param {(member: string) => string | null | undefined} labelOf
 */
export function refusal(error, labelOf) {
  const text = error instanceof Error ? error.message : String(error);
  const [, member, it, reason] =
    /^([a-z_]+)(?:: (?:\w+ \d+: )?(it )?| (?=must |is set ))(.*)/.exec(text) ?? [];
  const label = member && labelOf(member);
  if (!label) return sentence(error);
  return sentence(`“${label}”${it || /^(must|is) /.test(reason) ? '' : ':'} ${reason}`);
}

/** @param {number} count @param {string} noun */
export const plural = (count, noun) => `${count} ${noun}${count === 1 ? '' : 's'}`;

/** @param {number} bytes */
export function sizeText(bytes) {
  const power = Math.min(Math.floor(Math.log10(Math.max(bytes, 1000)) / 3), 4);
  const size = bytes / 1000 ** power;
  return `${size.toFixed(size < 10 && bytes ? 1 : 0)} ${' kMGT'[power]}B`;
}

/** @param {number} days */
export function daysText(days) {
  if (days >= 730) return plural(Math.round(days / 365), 'year');
  if (days >= 2) return plural(Math.round(days), 'day');
  return days >= 1 / 24 ? plural(Math.round(days * 24), 'hour') : plural(Math.round(days * 1440), 'minute');
}
