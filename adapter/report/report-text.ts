import { foldingMark } from '../symbols/function-scopes';
import { counted, printable } from '../base/text';
import { titleOf } from '../threads/runtime';
import type {
  Cause,
  CrashReport,
  ReportedFrame,
  ReportedModule,
  ReportedSignal,
  ReportedStack,
  ReportedThread,
} from './crash-report';

const THREAD_IDS_SHOWN = 8;
/** A recursion is folded when it repeats this often. */
const FOLDED_REPEATS = 3;
const LONGEST_CYCLE = 32;

const KIND_MARKS = { ordinary: '', signal: '', inlined: ' [inlined]', 'tail-call': ' [tail call]' };
const BINARY_STATES = { found: 'no debug info', 'in-core': 'in the core', missing: 'MISSING', mismatch: 'WRONG BUILD' };

/** Rows whose columns line up. Rows of one cell are notes, and do not widen a column. */
export function table(rows: readonly string[][]): string[] {
  const cells = rows.map((row) => row.map(printable));
  const widths: number[] = [];
  for (const row of cells)
    row.slice(0, -1).forEach(({ length }, column) => (widths[column] = Math.max(widths[column] ?? 0, length)));
  return cells.map((row) => `  ${row.map((cell, column) => cell.padEnd(widths[column] ?? 0)).join('  ')}`.trimEnd());
}

function frameText({
  function: name,
  module,
  moduleAddress,
  source,
  kind,
  guessed,
  alternatives,
  lineUnknown,
}: ReportedFrame): string {
  let place = '';
  if (source) place = ` at ${source.localPath ?? source.path}:${source.line}`;
  else if (name && module) place = ` in ${module}`;
  return `${name ?? (module ? `${module}+${moduleAddress}` : '??')}${KIND_MARKS[kind]}${guessed ? ' [guessed]' : ''}${foldingMark({ alternatives, isLineUnknown: lineUnknown })}${place}`;
}

/** The shortest cycle of frames that starts at `at`, and how many frames its repeats take up. */
function recursionAt(frames: readonly ReportedFrame[], at: number): { period: number; repeated: number } {
  const isRepeat = (index: number, period: number) =>
    frames.at(index)?.index === frames[at].index + index - at &&
    frames[index].address === frames[index - period].address &&
    frames[index].function === frames[index - period].function;
  for (let period = 1; period <= LONGEST_CYCLE; period++) {
    let repeated = 0;
    while (isRepeat(at + period + repeated, period)) repeated++;
    if (repeated >= period * FOLDED_REPEATS) return { period, repeated };
  }
  return { period: 1, repeated: 0 };
}

export function stackLines({ frames, problem }: ReportedStack): string[] {
  const rows: string[][] = [];
  for (let at = 0; at < frames.length;) {
    const skipped = frames[at].index - (at > 0 ? frames[at - 1].index + 1 : 0);
    if (skipped > 0) rows.push([`... ${counted(skipped, 'frame')} not listed`]);
    const { period, repeated } = recursionAt(frames, at);
    rows.push(...frames.slice(at, at + period).map((frame) => [`#${frame.index}`, frame.address, frameText(frame)]));
    if (repeated > 0) rows.push([`... ${repeated} more frames that repeat the last${period > 1 ? ` ${period}` : ''}`]);
    at += period + repeated;
  }
  return table(problem ? [...rows, [`The stack ends here: ${problem}.`]] : rows);
}

function signalText({ name, meaning, code, address, sender }: ReportedSignal, processId?: number): string {
  const reason = code && (code.name ? `${code.name} (${code.meaning})` : `code ${code.number}`);
  return [
    `${name} (${meaning})`,
    reason,
    address && `at ${address}`,
    sender !== processId && sender && `from process ${sender}`,
  ]
    .filter(Boolean)
    .join(', ');
}

function threadsTitle(threads: readonly ReportedThread[]): string {
  const shown = threads
    .slice(0, THREAD_IDS_SHOWN)
    .map((thread) => (thread.name ? `${thread.id} "${titleOf(thread)}"` : thread.id));
  if (threads.length === 1) return `Thread ${shown[0]}`;
  const rest = threads.length - shown.length;
  return `${threads.length} threads: ${shown.join(', ')}${rest > 0 ? ` and ${rest} more` : ''}`;
}

function moduleRow({ start, buildId = '-', binary, hasDebugInfo, symbolFilePath, path }: ReportedModule): string[] {
  if (symbolFilePath && !hasDebugInfo) return [start, buildId, '.sym file', path];
  return [start, buildId, binary === 'found' && hasDebugInfo ? 'debug info' : BINARY_STATES[binary], path];
}

/** Only a message has lines of its own. They are indented, so they cannot pass for the report's. */
function factRows(name: string, value: string): string[][] {
  return (name === 'Message' ? value.split('\n') : [value]).map((line, index) => [index === 0 ? name : '', line]);
}

function findingLines({ findings = [] }: Cause): string[] {
  return findings
    .flatMap(({ summary, evidence }) => [`  ${summary}`, ...evidence.map((fact) => `    - ${fact}`)])
    .map(printable);
}

/** For a terminal: whatever came from the core has its control characters spelled out. */
export function reportText(report: CrashReport): string {
  const { cause, process, signal, instruction, faultingThread, threadGroups, modules, warnings } = report;
  const facts = {
    Command: process.commandLine ?? process.name,
    Process: [process.id, process.cpu].filter(Boolean).join(' on '),
    System: process.system,
    Signal: signal && signalText(signal, process.id),
    Message: cause.message,
    Instruction: instruction && `${instruction.address}: ${instruction.text}`,
    Signature: report.signature,
  };
  const sections = [
    [printable(cause.summary)],
    findingLines(cause),
    table(Object.entries(facts).flatMap(([name, value]) => (value ? factRows(name, value) : []))),
    [
      printable(threadsTitle([faultingThread]) + (signal ? ', which received the signal' : '')),
      ...stackLines(faultingThread.stack),
    ],
    ...threadGroups.map(({ threads, stack }) => [printable(threadsTitle(threads)), ...stackLines(stack)]),
    process.annotations ? ['Annotations', ...table(process.annotations.map(({ name, value }) => [name, value]))] : [],
    ['Modules', ...table(modules.map(moduleRow))],
    warnings.length > 0 ? ['Warnings', ...table(warnings.map((warning) => [warning]))] : [],
  ];
  return `${sections
    .filter((lines) => lines.length > 0)
    .map((lines) => lines.join('\n'))
    .join('\n\n')}\n`;
}

/** `JSON.stringify` lets through some of the characters that a terminal acts on. */
export function reportJson(report: object): string {
  const escaped = (character: string) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return `${JSON.stringify(report, undefined, 2).replace(/[\x7f-\x9f\p{Bidi_Control}\u2028\u2029]/gu, escaped)}\n`;
}
