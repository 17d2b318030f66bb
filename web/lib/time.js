// Times are shown in the recorder's zone, wherever the browser is. A "wall" time is what a clock
// there reads, held as if it were UTC.

export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

/** @type {string | undefined} */
let timeZone;
/** @type {Map<string, Intl.DateTimeFormat>} */
const formats = new Map();

/**
 * If the browser does not know the zone, the zone in use does not change.
 * @param {string} name
 */
export function useZone(name) {
  if (name === timeZone) return;
  try {
    new Intl.DateTimeFormat('en', { timeZone: name });
  } catch {
    return;
  }
  timeZone = name;
  formats.clear();
}

/** @param {Intl.DateTimeFormatOptions} options @param {string} [locale] */
function formatter(options, locale) {
  const key = JSON.stringify([options, locale]);
  const format = formats.get(key) ?? new Intl.DateTimeFormat(locale, { timeZone, ...options });
  formats.set(key, format);
  return format;
}

/** @param {number} time */
function toWall(time) {
  const parts =
    formatter({ dateStyle: 'short', timeStyle: 'medium' }, 'en-GB').format(time).match(/\d+/g) ?? [];
  const [day, month, year, hour, minute, second] = parts.map(Number);
  return Date.UTC(year, month - 1, day, hour, minute, second) + (time % SECOND);
}

/**
 * When clocks change, a wall time may occur twice: this gives the one nearer to `near`. For a wall
 * time that is skipped, it gives a moment after the change.
 * @param {number} wall
 */
function fromWall(wall, near = 0) {
  const guesses = [wall - DAY, wall + DAY].map((time) => wall - (toWall(time) - time));
  const matches = guesses.filter((time) => Math.abs(toWall(time) - wall) < 1);
  return matches.sort((a, b) => Math.abs(a - near) - Math.abs(b - near))[0] ?? guesses[0];
}

/**
 * The calendar day around a time, which may be 23 or 25 hours long.
 * @param {number} time
 * @returns {Span}
 */
export function dayOf(time) {
  const midnight = Math.floor(toWall(time) / DAY) * DAY;
  return { start: fromWall(midnight), end: fromWall(midnight + DAY) };
}

/**
 * As a datetime-local input holds it.
 * @param {number} time
 */
export const toInput = (time) => new Date(toWall(time)).toISOString().slice(0, 19);

/**
 * NaN for an unfinished entry.
 * @param {string} text
 * @param {number} [near]
 */
export function fromInput(text, near) {
  const wall = /^(19[7-9]|[2-9]\d\d)\d-/.test(text) ? Date.parse(`${text}Z`) : NaN;
  return Number.isNaN(wall) ? NaN : fromWall(wall, near);
}

/** @param {number} time */
export const clockText = (time, seconds = true) =>
  formatter({ timeStyle: seconds ? 'medium' : 'short' }).format(time);

/** @param {number} time */
export const dayText = (time) => formatter({ weekday: 'short', day: 'numeric', month: 'short' }).format(time);

/** @param {number} time */
export const dateAndClockText = (time) =>
  `${formatter({ day: 'numeric', month: 'short' }).format(time)}, ${clockText(time)}`;

/** @param {number} time */
export const zoneName = (time) =>
  formatter({ timeZoneName: 'short' })
    .formatToParts(time)
    .find((part) => part.type === 'timeZoneName')?.value ?? '';

/** @param {number | string} when @param {(time: number) => string} zone */
export function momentText(when, zone = zoneNote) {
  const time = +new Date(when);
  return `${dayText(time)}, ${clockText(time)} ${zone(time)}`.trim();
}

/**
 * The zone's name, where the time alone could mislead: away from the site, or on a day when clocks change.
 * @param {number} time
 */
export function zoneNote(time) {
  const { start, end } = dayOf(time);
  const local = Math.abs(time - toWall(time) - new Date(time).getTimezoneOffset() * MINUTE) < 1;
  return local && end - start === DAY ? '' : zoneName(time);
}

/** @param {number} length */
export function lengthText(length) {
  const seconds = Math.max(Math.round(length / SECOND), 1);
  const minutes = Math.floor(seconds / 60);
  if (seconds < 60) return `${seconds} s`;
  if (minutes < 60) return `${minutes} min${seconds % 60 ? ` ${seconds % 60} s` : ''}`;
  return `${Math.floor(minutes / 60)} h${minutes % 60 ? ` ${minutes % 60} min` : ''}`;
}
