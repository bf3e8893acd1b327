import { UserError } from '../../base/errors';
import { hex } from '../../base/text';
import { Disassembler, type Instruction } from '../../disassembly/disassembler';
import type { Session } from '../../session/session';
import type { Context } from '../../values/context';
import type { Command, Invocation } from '../command';
import { positionText } from '../frame-text';
import { wideAddress } from '../layout';
import { addressIn, commaSeparated, countIn, endIn, takeOptions, withFrame } from '../operands';
import { withProgress } from '../progress';
import { sourceReader } from '../source-text';

/** Where no symbol says how far the code goes. */
const USUAL_COUNT = 32;
const BYTES_WIDTH = 23;

const LLDB_OPTIONS = {
  ...{ name: 'n:', address: 'a:', 'start-address': 's:', 'end-address': 'e:', count: 'c:' },
  ...{ frame: 'f', pc: 'p', bytes: 'b', mixed: 'm', flavor: 'F:' },
};

interface Range {
  readonly start: bigint;
  readonly end?: bigint;
  readonly count?: number;
  readonly title?: string;
}

export function disassemblerOf({ target, configuration }: Session): Promise<Disassembler> {
  return Disassembler.load(target, configuration.disassemblySyntax);
}

export function pcMark(address: bigint, { frame }: Context): string {
  return address === frame?.pc ? '=> ' : '   ';
}

function functionAt(address: bigint, { target }: Session, fallback = address): Range {
  const symbol = target.modules.symbolAt(address);
  if (!symbol?.size)
    return { start: fallback, count: USUAL_COUNT, title: `No function is known to span ${hex(address)}.` };
  return { start: symbol.address, end: symbol.address + BigInt(symbol.size), title: `${symbol.name}:` };
}

async function rangeIn(operands: string, { session, context }: Invocation): Promise<Range> {
  if (!operands) return functionAt(withFrame(context).frame.address, session, withFrame(context).frame.pc);
  const [first, second, ...extra] = commaSeparated(operands);
  if (extra.length > 0) throw new UserError(`Usage: disassemble ${disassemble.usage}`);
  const start = await addressIn(first, context);
  return second === undefined ? functionAt(start, session) : { start, end: await endIn(second, start, context) };
}

function syntaxIn(text: string): 'att' | 'intel' {
  if (text !== 'att' && text !== 'intel') throw new UserError(`The syntax is att or intel, not "${text}".`);
  return text;
}

/** LLDB's options, as GDB's operands and modifiers. */
async function requestIn(invocation: Invocation) {
  const { operands, modifier, session, context } = invocation;
  const syntax = session.configuration.disassemblySyntax;
  if (!operands.startsWith('-')) return { range: await rangeIn(operands, invocation), modifier, syntax };
  const { options, words } = takeOptions(operands, LLDB_OPTIONS);
  if (words.length > 0) throw new UserError(`"${words[0]}" belongs to no option.`);
  const from = 'pc' in options ? '$pc' : options['start-address'];
  const start = from === undefined ? undefined : await addressIn(from, context);
  const end =
    start === undefined || !options['end-address'] ? undefined : await endIn(options['end-address'], start, context);
  const range: Range =
    start === undefined
      ? await rangeIn(options.name ?? options.address ?? '', invocation)
      : { start, end, count: end === undefined ? USUAL_COUNT : undefined };
  return {
    range: options.count ? { ...range, end: undefined, count: countIn(options.count, 'The count') } : range,
    modifier: modifier + ('bytes' in options ? 'r' : '') + ('mixed' in options ? 's' : ''),
    syntax: options.flavor ? syntaxIn(options.flavor) : syntax,
  };
}

function instructionText(
  { address, symbol, bytes, text }: Instruction,
  range: Range,
  modifier: string,
  { session, context }: Invocation,
) {
  const place = symbol ? ` <${range.title === `${symbol.name}:` ? '' : symbol.name}+${symbol.offset}>` : '';
  const digits = [...bytes].map((byte) => hex(byte, 1).slice(2)).join(' ');
  const encoding = /[rb]/.test(modifier) ? `${digits.padEnd(BYTES_WIDTH)}  ` : '';
  return `${pcMark(address, context)}${wideAddress(session, address)}${`${place}:`.padEnd(9)}  ${encoding}${text}`;
}

export const disassemble: Command = {
  names: ['disassemble', 'disas', 'disass', 'dis', 'di'],
  usage: '[/rs] [ADDRESS | START,END | START,+LENGTH]',
  summary: "Show the frame's function, another one, or a range, as instructions",
  details: [
    "/r adds each instruction's bytes, and /s or /m the source lines.",
    "LLDB's options work too: -n NAME, -a ADDRESS, -s START, -e END, -c COUNT, -f, -p, -b, -m, -F intel.",
  ],
  completes: 'expressions',
  async run(invocation) {
    const { session, print } = invocation;
    if (/[^rbsm]/.test(invocation.modifier)) throw new UserError('The modifiers of disassemble are /r, /s and /m.');
    const { range, modifier, syntax } = await requestIn(invocation);
    const { start, end, count = Infinity, title } = range;
    const disassembler = await Disassembler.load(session.target, syntax);
    const sourceOf = sourceReader(session);
    if (title) print(title);
    await withProgress(session, 'Disassembling', async (advance) => {
      let shownLine = '';
      for (let next = start, done = 0; done < count && (end === undefined || next < end); done++) {
        const instruction = disassembler.at(next);
        const { kind, position, address, size } = instruction;
        if (kind === 'unreadable' || kind === 'outside')
          throw new UserError(`The memory at ${hex(next)} is ${session.target.memory.whyMissing(next).reason}.`);
        const line =
          position && /[sm]/.test(modifier)
            ? `${positionText(session, position)}  ${sourceOf(position)?.trim() ?? ''}`
            : '';
        if (line && line !== shownLine) print(line.trimEnd());
        shownLine = line;
        print(instructionText(instruction, range, modifier, invocation));
        next = address + BigInt(size);
        await advance(end === undefined ? done / count : Number(next - start) / Number(end - start));
      }
    });
  },
};

export const disassemblyFlavor: Command = {
  names: ['set disassembly-flavor', 'settings set target.x86-disassembly-flavor'],
  usage: 'att|intel',
  summary: 'Choose the syntax of x86 instructions, for this session',
  run({ operands, session }) {
    session.configuration.disassemblySyntax = syntaxIn(operands);
  },
};
