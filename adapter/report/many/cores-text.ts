import { isAbsolute, relative } from 'node:path';
import { remembered } from '../../base/lazy';
import { counted, printable } from '../../base/text';
import { stackLines, table } from '../report-text';
import type { CoreGroup, CoresReport, GroupedCore } from './cores-report';

const FRAMES_SHOWN = 8;
const ITEMS_LISTED = 6;
const RANGES_IN_TABLE = 3;

function abridged(items: readonly string[], most = ITEMS_LISTED): string {
  return items.length > most ? `${items.slice(0, most).join(', ')} and ${items.length - most} more` : items.join(', ');
}

/** From the current folder, if the file is below it. */
function shortPath(file: string): string {
  const path = relative('.', file);
  return path.startsWith('..') || isAbsolute(path) ? file : path;
}

/** The values that the cores have, the least common first. Each has its count, unless all agree. */
function tally(cores: readonly GroupedCore[], key: 'place' | 'host' | 'program'): string[] {
  const byValue = new Map<string, GroupedCore[]>();
  for (const core of cores) {
    const value = core[key];
    if (value !== undefined) remembered(byValue, value, () => []).push(core);
  }
  return [...byValue]
    .sort(([, a], [, b]) => a.length - b.length)
    .map(([value, { length }]) => (length === cores.length ? value : `${value} ×${length}`));
}

function groupRow({ cores, isRare, ranks, signature, example }: CoreGroup, hasRanks: boolean): string[] {
  const ranges = ranks?.split(', ') ?? ['-'];
  const shown = ranges.slice(0, RANGES_IN_TABLE).join(', ') + (ranges.length > RANGES_IN_TABLE ? ', ...' : '');
  // A core that is cut short can have a signature of its own.
  const doubt = cores.every(({ warnings }) => warnings) ? ' [see Warnings]' : '';
  return [
    `${cores.length}${isRare ? ' (rare)' : ''}`,
    ...(hasRanks ? [shown] : []),
    signature,
    example.cause.summary + doubt,
  ];
}

function groupLines({ cores, signature, ranks, example }: CoreGroup): string[] {
  const { cause, faultingThread } = example;
  const places = tally(cores, 'place');
  const unranked = cores.filter(({ rank }) => rank === undefined).length;
  const facts = [
    ['Program', abridged(tally(cores, 'program'))],
    ['Ranks', ranks && ranks + (unranked > 0 ? `, and ${unranked} not known` : '')],
    ['Hosts', abridged(tally(cores, 'host'))],
    ['Places', places.length > 1 && abridged(places)],
    ['Files', abridged(cores.map(({ file }) => shortPath(file)))],
    ...(cause.message?.split('\n') ?? []).map((line, index) => [index === 0 ? 'Message' : '', line]),
    ...(cause.findings ?? []).map(({ summary }) => ['Finding', summary]),
  ].filter((row): row is string[] => Boolean(row[1]));
  const { stack } = faultingThread;
  const frames = stack.frames.filter(({ index }) => index >= (cause.frame ?? 0)).slice(0, FRAMES_SHOWN);
  const further = stack.depth - 1 - (frames.at(-1)?.index ?? stack.depth);
  return [
    printable(`${signature}: ${counted(cores.length, 'core')}, shown by ${shortPath(example.file)}`),
    ...table(facts),
    ...stackLines({ ...stack, frames, problem: further > 0 ? undefined : stack.problem }),
    ...(further > 0 ? [`  ... ${counted(further, 'frame')} not listed`] : []),
  ];
}

function listSection(title: string, lines: readonly string[]): string[] {
  return lines.length > 0 ? [title, ...table(lines.map((line) => [line]))] : [];
}

/** For a terminal: a table of the groups, and then each one's stack. */
export function coresText({ groups, unreadable, warnings }: CoresReport): string {
  const cores = groups.flatMap((group) => group.cores);
  const hasRanks = groups.some(({ ranks }) => ranks);
  const lost = unreadable.length > 0 ? ` ${counted(unreadable.length, 'file')} could not be read.` : '';
  const headings = ['Cores', ...(hasRanks ? ['Ranks'] : []), 'Signature', 'Cause'];
  const errors = unreadable.map(({ file, error }) => (error.includes(file) ? error : `${file}: ${error}`));
  const sections = [
    [`${counted(cores.length, 'core')} in ${counted(groups.length, 'group')}.${lost}`],
    groups.length > 0 ? table([headings, ...groups.map((group) => groupRow(group, hasRanks))]) : [],
    ...groups.map(groupLines),
    listSection('Not read', errors),
    listSection('Warnings', [...cores.flatMap((core) => core.warnings ?? []), ...warnings]),
  ];
  const paragraphs = sections.filter((lines) => lines.length > 0).map((lines) => lines.join('\n'));
  return `${paragraphs.join('\n\n')}\n`;
}
