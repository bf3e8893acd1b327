// Answers the requests of the array view.
import { UserError } from '../../base/errors';
import { printable } from '../../base/text';
import { elementTexts } from '../../values/arrays/elements';
import { Scan } from '../../values/arrays/scan';
import { needsLengths, stridedArray, type StridedArray } from '../../values/arrays/strided-array';
import type { Context } from '../../values/context';
import { Expression } from '../../values/evaluate';
import { referent } from '../../values/members';
import { typeName } from '../../values/types/spelling';
import type { Value } from '../../values/value';
import type { ArraySource, CustomRequests } from '../messages';
import type { TargetView } from '../target-view';

type Request<Command extends keyof CustomRequests> = (
  args: CustomRequests[Command]['arguments'],
) => Promise<CustomRequests[Command]['body']>;

/** How long a scan keeps other requests waiting. */
const SCAN_SLICE_MS = 60;
/** A client may give a scan up without a word. */
const MAX_UNFINISHED_SCANS = 16;

async function valueOf(text: string, context: Context): Promise<Value> {
  return (await new Expression(text).evaluate(context)).value;
}

async function lengthOf(text: string, context: Context): Promise<number> {
  const value = referent(await valueOf(text, context));
  const length = value.type.kind === 'integer' ? Number(value.integer()) : -1;
  if (length < 0) throw new UserError(`${text} is not a number of elements.`);
  return length;
}

/** Each request names its array anew, so none can read one that has since moved. */
export class OpenArrays {
  private readonly scans = new Map<number, Scan>();
  private lastScan = 0;

  constructor(private readonly view: TargetView) {}

  readonly describe: Request<'corescope/array'> = async (source) => {
    const value = await valueOf(source.expression, this.contextOf(source));
    const type = printable(typeName(value.type));
    if (!source.lengths?.length && needsLengths(value)) return { type };
    const { first, dimensions, subscripts, isComplex } = await this.arrayOf(source);
    return { type, shape: { dimensions, subscripts, isComplex }, elementType: printable(typeName(first.type)) };
  };

  readonly elements: Request<'corescope/arrayElements'> = async (args) => ({
    texts: elementTexts(await this.arrayOf(args), args.part),
  });

  readonly scan: Request<'corescope/arrayScan'> = async (args) => {
    // Also when it goes on, this refuses a frame of an earlier stop, and a target that runs.
    const array = await this.arrayOf(args);
    const scan = args.scanId === undefined ? new Scan(array, args.part, args.bins) : this.scans.get(args.scanId);
    if (!scan) throw new UserError('That scan has been given up.');
    const scanId = args.scanId ?? ++this.lastScan;
    const deadline = performance.now() + SCAN_SLICE_MS;
    const findings = scan.advance(() => performance.now() > deadline);
    this.scans.delete(scanId);
    if (findings.next !== undefined) this.scans.set(scanId, scan);
    if (this.scans.size > MAX_UNFINISHED_SCANS) this.scans.delete([...this.scans.keys()][0]);
    return { ...findings, scanId };
  };

  /** An expression that is evaluated again and again must have no effects. */
  private contextOf({ frameId }: ArraySource): Context {
    return { ...this.view.contextOf(this.view.frameKey(frameId)), readOnly: true, callFunction: undefined };
  }

  private async arrayOf(source: ArraySource): Promise<StridedArray> {
    const context = this.contextOf(source);
    const lengths = [];
    for (const text of source.lengths ?? []) lengths.push(await lengthOf(text, context));
    return stridedArray(await valueOf(source.expression, context), lengths);
  }
}
