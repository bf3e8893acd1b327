// The stacks of all threads as one tree, from the outermost calls inwards. Nothing here needs the page.
import type { ReportedFrame, ReportedStack, ReportedThread, ThreadGroup } from '../../../adapter/dap/messages';

/** One group's share of a call: a frame, or the frames of a function that calls itself. */
export interface Visit {
  readonly threads: readonly ReportedThread[];
  /** The innermost. */
  readonly frame: ReportedFrame;
  readonly repeats: number;
  /** How many frames just outside these the report leaves out. */
  readonly unlisted: number;
}

export interface Call {
  readonly visits: readonly Visit[];
}

/** Calls that the same threads have in common, up to where they part. */
export interface Branch {
  readonly count: number;
  /** Outermost first. */
  readonly calls: readonly Call[];
  /** The threads whose stacks end with the last call. */
  readonly ending: readonly ReportedThread[];
  /** The branch of the first group comes first, and then the largest. */
  readonly branches: readonly Branch[];
}

/** Frames merge by function, so that a loop's threads do not part at every line. */
function keyOf({ function: name, module, address, source }: ReportedFrame): string {
  return [name ?? address, module, source?.path].join('\0');
}

function visitsOf(threads: readonly ReportedThread[], { frames, depth }: ReportedStack): Visit[] {
  const visits: Visit[] = [];
  for (const frame of frames.toReversed()) {
    const outer = visits.at(-1);
    const unlisted = (outer?.frame.index ?? depth) - frame.index - 1;
    if (outer && unlisted === 0 && keyOf(outer.frame) === keyOf(frame))
      visits[visits.length - 1] = { ...outer, frame, repeats: outer.repeats + 1 };
    else visits.push({ threads, frame, repeats: 1, unlisted });
  }
  return visits;
}

type Path = readonly Visit[];

/** The paths that reach `depth`, by their call there. */
function parted(paths: readonly Path[], depth: number): Path[][] {
  const byKey = new Map<string, Path[]>();
  for (const path of paths) {
    const visit = path.at(depth);
    if (!visit) continue;
    const key = `${keyOf(visit.frame)}\0${visit.unlisted}`;
    const others = byKey.get(key) ?? [];
    others.push(path);
    byKey.set(key, others);
  }
  return [...byKey.values()];
}

function branchesAt(paths: readonly Path[], depth: number, leading: Path): Branch[] {
  const countOf = (part: readonly Path[]) => part.reduce((total, path) => total + path[0].threads.length, 0);
  const staysWhole = (part: readonly Path[], at: number) => parted(part, at).at(0)?.length === part.length;
  return parted(paths, depth)
    .map((part) => ({ part, count: countOf(part), leads: part[0] === leading }))
    .sort((a, b) => Number(b.leads) - Number(a.leads) || b.count - a.count)
    .map(({ part, count }) => {
      let end = depth + 1;
      while (staysWhole(part, end)) end++;
      const calls = part[0]
        .slice(depth, end)
        .map((_, offset) => ({ visits: part.map((path) => path[depth + offset]) }));
      const ending = part.filter(({ length }) => length === end).flatMap((path) => path[0].threads);
      return { count, calls, ending, branches: branchesAt(part, end, leading) };
    });
}

/** A thread with no frames is in no branch. */
export function mergeStacks(groups: readonly ThreadGroup[]): Branch[] {
  const paths = groups.map(({ threads, stack }) => visitsOf(threads, stack));
  return branchesAt(paths, 0, paths[0]);
}
