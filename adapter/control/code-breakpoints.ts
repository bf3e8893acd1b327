import { remembered } from '../base/lazy';
import { hex } from '../base/text';
import { type BreakpointSite, functionSites, lineSites } from '../symbols/breakpoint-sites';
import type { SourceFinder } from '../symbols/files/source-finder';
import type { Modules } from '../symbols/modules';
import { sourcePaths } from '../symbols/source-lines';
import type { ExceptionFilter } from '../targets/live-target';
import type { Target } from '../targets/target';
import { Trigger, type TriggerSettings } from './trigger';

export type CodeLocation =
  | { readonly kind: 'line'; readonly path: string; readonly line: number }
  | { readonly kind: 'function'; readonly name: string }
  | { readonly kind: 'instruction'; readonly address: bigint }
  /** With no `names`, every event of the filter counts. */
  | { readonly kind: 'exception'; readonly filter: ExceptionFilter; readonly names: readonly string[] };

export interface CodeRequest extends TriggerSettings {
  readonly location: CodeLocation;
}

export type Site = Omit<BreakpointSite, 'module'>;

/** What locations are looked up in. */
export interface Program {
  readonly target: Target;
  readonly modules: Modules;
  readonly sources: SourceFinder;
}

/** The paths at build time that stand for a source file on this machine. */
export function buildPathsOf({ modules, sources }: Program, localPath: string): string[] {
  return sources.buildPathsOf(localPath, sourcePaths(modules.all));
}

export class CodeBreakpoint {
  readonly trigger: Trigger;
  /** Empty while it is pending. */
  sites: readonly Site[] = [];
  /** Why it has no site. */
  problem: string | undefined;

  constructor(
    readonly id: number,
    readonly request: CodeRequest,
  ) {
    this.trigger = new Trigger(request);
  }

  resolve(program: Program): void {
    const found = this.trigger.problem ?? findSites(this.request.location, program);
    [this.sites, this.problem] = typeof found === 'string' ? [[], found] : [found, undefined];
  }
}

/** A string says why there are none. */
export function findSites(location: CodeLocation, program: Program): readonly Site[] | string {
  const { modules } = program;
  switch (location.kind) {
    case 'instruction':
      return [{ address: location.address }];
    case 'exception': {
      const sites = [...new Set(location.filter.addresses(program.target))].map((address) => ({ address }));
      return sites.length > 0 ? sites : 'No code that does this is loaded.';
    }
    case 'function': {
      const sites = functionSites(modules, location.name.trim());
      return sites.length > 0 ? sites : `No function named ${location.name} is loaded.`;
    }
    case 'line': {
      const paths = buildPathsOf(program, location.path);
      if (paths.length === 0) return 'No code with debug information from this file is loaded.';
      const sites = lineSites(modules.all, paths, location.line);
      return sites.length > 0 ? sites : 'There is no code at or after this line.';
    }
  }
}

const identityOf = (request: CodeRequest) =>
  JSON.stringify(request, (_key, value: unknown) => (typeof value === 'bigint' ? hex(value) : value));

/** The user's breakpoints in code. They come in groups, each replaced as a whole, and outlive a restart. */
export class CodeBreakpoints {
  private readonly groups = new Map<string, CodeBreakpoint[]>();
  private byAddress = new Map<bigint, CodeBreakpoint[]>();

  constructor(private readonly nextId: () => number) {}

  /** A breakpoint that is asked for again keeps its id and its count of hits. */
  replace(group: string, requests: readonly CodeRequest[], program: Program): CodeBreakpoint[] {
    const before = new Map(this.groups.get(group)?.map((breakpoint) => [identityOf(breakpoint.request), breakpoint]));
    const breakpoints = requests.map((request) => {
      const breakpoint = before.get(identityOf(request)) ?? new CodeBreakpoint(this.nextId(), request);
      before.delete(identityOf(request));
      breakpoint.resolve(program);
      return breakpoint;
    });
    this.groups.set(group, breakpoints);
    this.index();
    return breakpoints;
  }

  hasGroup(group: string): boolean {
    return this.groups.has(group);
  }

  /** Looks all up anew, after modules have come or gone. Returns those that have moved. */
  resolve(program: Program): CodeBreakpoint[] {
    const places = ({ sites }: CodeBreakpoint) => sites.map(({ address }) => address).join();
    const moved = this.all.filter((breakpoint) => {
      const before = places(breakpoint);
      breakpoint.resolve(program);
      return places(breakpoint) !== before;
    });
    this.index();
    return moved;
  }

  /** Gives up sites at which the target will not stop. Returns the breakpoints that had them. */
  refuse(addresses: readonly bigint[], why: (address: bigint) => string | undefined): CodeBreakpoint[] {
    const affected = addresses.flatMap((address) => {
      for (const breakpoint of this.at(address)) {
        breakpoint.sites = breakpoint.sites.filter((site) => site.address !== address);
        if (breakpoint.sites.length === 0)
          breakpoint.problem = why(address) ?? `The target refused a breakpoint at ${hex(address)}.`;
      }
      return this.at(address);
    });
    if (affected.length > 0) this.index();
    return affected;
  }

  get all(): CodeBreakpoint[] {
    return [...this.groups.values()].flat();
  }

  get addresses(): Iterable<bigint> {
    return this.byAddress.keys();
  }

  at(address: bigint): readonly CodeBreakpoint[] {
    return this.byAddress.get(address) ?? [];
  }

  private index(): void {
    this.byAddress = new Map();
    for (const breakpoint of this.all) {
      for (const { address } of breakpoint.sites) remembered(this.byAddress, address, () => []).push(breakpoint);
    }
  }
}
