// Durations and times. They are views, since their counts mean nothing to an operator without their units.
import { className } from '../types/completion';
import { spelledArguments, spelledNumber } from './class-names';
import { UnfamiliarLayout, type View } from './contents';
import type { Formatter, Reader } from './reader';

/** By the seconds in one tick. */
const UNITS: Partial<Record<string, string>> = {
  '1/1000000000': 'ns',
  '1/1000000': 'µs',
  '1/1000': 'ms',
  '1/1': 's',
  '60/1': 'min',
  '3600/1': 'h',
  '86400/1': 'd',
};
/** The start of the year 10000, in seconds. */
const LAST_DATE = 253_402_300_800n;

function periodOf(duration: Reader): { seconds: bigint; per: bigint } {
  const ratio = spelledArguments(className(duration.value.type)).at(1) ?? 'ratio<1>';
  const [seconds, per] = [...spelledArguments(ratio), '1'].map(spelledNumber);
  if (!seconds || !per) throw new UnfamiliarLayout('its period is not a ratio');
  return { seconds, per };
}

const countOf = (duration: Reader) => duration.get('__r', '__rep_').value;

function duration(object: Reader): View {
  const count = countOf(object);
  const { seconds, per } = periodOf(object);
  const unit = UNITS[`${seconds}/${per}`] ?? `× ${seconds}${per === 1n ? '' : `/${per}`} s`;
  return { kind: 'view', summary: (show) => `${show(() => count)} ${unit}`, methods: { count: () => count } };
}

/** Nothing for a time that is not a whole number of ticks between 1970 and 9999. */
function dateText(sinceEpoch: Reader): string | undefined {
  const count = countOf(sinceEpoch);
  const { seconds, per } = periodOf(sinceEpoch);
  const nanoseconds = count.type.kind === 'integer' ? (count.integer() * seconds * 10n ** 9n) / per : -1n;
  const whole = nanoseconds / 10n ** 9n;
  if (nanoseconds < 0n || whole >= LAST_DATE) return undefined;
  const fraction = `.${String(nanoseconds % 10n ** 9n).padStart(9, '0')}`.replace(/\.?0*$/, '');
  return `${new Date(Number(whole) * 1000).toISOString().slice(0, 19).replace('T', ' ')}${fraction} UTC`;
}

function timePoint(object: Reader): View {
  const sinceEpoch = object.get('__d', '__d_');
  const [clock = ''] = spelledArguments(className(object.value.type));
  const date = /^std::.*\bsystem_clock$/.test(clock) ? dateText(sinceEpoch) : undefined;
  return {
    kind: 'view',
    summary: (show) => date ?? `${show(() => sinceEpoch.value)} since the epoch`,
    methods: { time_since_epoch: () => sinceEpoch.value },
  };
}

function calendarDate(object: Reader): View {
  const parts = ['y', 'm', 'd'].map((part) =>
    object.get(`_M_${part}._M_${part}`, `__${part}_.__${part}_`).value.integer(),
  );
  return { kind: 'view', summary: () => parts.map((part) => String(part).padStart(2, '0')).join('-') };
}

export const chronoFormatters: Record<string, Formatter> = {
  'chrono::duration': duration,
  'chrono::time_point': timePoint,
  'chrono::year_month_day': calendarDate,
};
