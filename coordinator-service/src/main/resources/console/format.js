// Numbers, times and states in words.

import {now} from './api.js';

export const count = number => number.toLocaleString('en-US', {maximumFractionDigits: number < 10 ? 2 : number < 100 ? 1 : 0});

export const plural = (number, one, many = `${one}s`) => `${count(number)} ${number === 1 ? one : many}`;

export function duration(millis) {
  if (millis == null) return '–';
  if (millis < 1000) return `${count(Math.max(0, millis < 10 ? Math.round(millis * 10) / 10 : Math.round(millis)))} ms`;
  if (millis < 10_000) return `${count(Math.round(millis / 100) / 10)} s`;
  const seconds = Math.floor(millis / 1000);
  if (seconds < 60) return `${seconds} s`;
  const [size, unit, partSize, part] =
    seconds < 3600 ? [60, 'min', 1, 's'] : seconds < 86_400 ? [3600, 'h', 60, 'min'] : [86_400, 'd', 3600, 'h'];
  const rest = Math.floor((seconds % size) / partSize);
  return `${Math.floor(seconds / size)} ${unit}${rest ? ` ${rest} ${part}` : ''}`;
}

/** From one time to another, or to the present. */
export const span = (from, to) => (from ? duration((to ? Date.parse(to) : now()) - Date.parse(from)) : '–');

export function clock(time) {
  const date = new Date(time);
  const today = date.toDateString() === new Date(now()).toDateString();
  return today ? date.toLocaleTimeString('sv') : date.toLocaleString('sv');
}

export const tableName = key => (key.schema ? `${key.schema}.${key.table}` : key.table);

/** ROLLED_BACK becomes "Rolled back". */
export const words = constant => constant[0] + constant.slice(1).toLowerCase().replaceAll('_', ' ');
