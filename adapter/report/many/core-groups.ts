import { posix } from 'node:path';
import { remembered } from '../../base/lazy';
import type { Dump } from '../../targets/target';
import type { CrashReport, ReportedFrame } from '../crash-report';
import type { CoreGroup, CoresReport, GroupedCore } from './cores-report';
import { initialEnvironment, rankIn } from './rank';

/** A group is rare when the largest has at least this many times its cores. */
const RARE_RATIO = 4;

type FaultReport = Pick<CrashReport, 'cause' | 'signature' | 'signal' | 'faultingThread'>;

interface Gathered {
  readonly cores: GroupedCore[];
  /** Only one core of a group is kept in detail, so memory grows by a row for each further one. */
  first: { readonly core: GroupedCore; readonly fault: FaultReport };
}

/** `0-2, 5`, from numbers in order. */
export function rangesOf(numbers: readonly number[]): string {
  const ranges: { first: number; last: number }[] = [];
  for (const number of numbers) {
    const range = ranges.at(-1);
    if (range && number <= range.last + 1) range.last = number;
    else ranges.push({ first: number, last: number });
  }
  return ranges.map(({ first, last }) => (first === last ? first : `${first}-${last}`)).join(', ');
}

function placeOf({ function: name, module, moduleAddress, source }: ReportedFrame): string {
  const label = name ?? (module ? `${module}+${moduleAddress}` : '??');
  return source ? `${label} (${posix.basename(source.path)}:${source.line})` : label;
}

/** Gathers cores by their signatures. */
export class CoreGroups {
  private readonly bySignature = new Map<string, Gathered>();
  private readonly unreadable: CoresReport['unreadable'][number][] = [];
  private readonly warnings = new Set<string>();
  private readonly names = new Intl.Collator('en', { numeric: true });

  add(file: string, { process, memory }: Dump, fault: FaultReport, warnings: readonly string[]): void {
    const { cause, signal, signature, faultingThread } = fault;
    const blamed = faultingThread.stack.frames.find(({ index }) => index === cause.frame);
    const own = warnings.filter((warning) => warning.includes(file));
    const core: GroupedCore = {
      file,
      program: process.name,
      processId: process.id,
      ...(process.auxiliaryVector && rankIn(initialEnvironment(memory, process.auxiliaryVector))),
      signal: signal?.name,
      summary: cause.summary,
      place: blamed && placeOf(blamed),
      warnings: own.length > 0 ? own : undefined,
    };
    for (const warning of warnings) if (!own.includes(warning)) this.warnings.add(warning);
    const group = remembered(this.bySignature, signature, () => ({ cores: [], first: { core, fault } }));
    group.cores.push(core);
    if (this.compare(core, group.first.core) < 0) group.first = { core, fault };
  }

  addUnreadable(file: string, error: string): void {
    this.unreadable.push({ file, error });
  }

  /** `warnings` are about the whole run. */
  report(warnings: readonly string[]): CoresReport {
    const gathered = [...this.bySignature.values()].sort(
      (a, b) => a.cores.length - b.cores.length || this.compare(a.first.core, b.first.core),
    );
    const largest = gathered.at(-1)?.cores.length ?? 0;
    return {
      version: 1,
      groups: gathered.map((group) => this.finished(group, largest)),
      unreadable: this.unreadable.toSorted((a, b) => this.names.compare(a.file, b.file)),
      warnings: [...warnings, ...this.warnings],
    };
  }

  private finished({ cores, first }: Gathered, largest: number): CoreGroup {
    const { signature, cause, faultingThread } = first.fault;
    const sorted = cores.toSorted((a, b) => this.compare(a, b));
    return {
      signature,
      kind: cause.kind,
      isRare: cores.length * RARE_RATIO <= largest,
      ranks: rangesOf(sorted.flatMap(({ rank }) => rank ?? [])) || undefined,
      cores: sorted,
      example: { file: first.core.file, cause, faultingThread },
    };
  }

  private compare(a: GroupedCore, b: GroupedCore): number {
    const rankOf = ({ rank = Number.MAX_SAFE_INTEGER }: GroupedCore) => rank;
    return rankOf(a) - rankOf(b) || this.names.compare(a.file, b.file);
  }
}
