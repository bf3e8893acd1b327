import { UserError } from '../../base/errors';
import { hex } from '../../base/text';
import { SectionFlag } from '../../elf/headers';
import type { Module } from '../../symbols/module';
import { rowsIn, sourcePaths } from '../../symbols/source-lines';
import type { LineRow } from '../../dwarf/line-table';
import { addressText } from '../../values/display/scalar-text';
import { AddressNotes } from '../address-notes';
import type { Command, Invocation } from '../command';
import { addressIn, takeOptions, withFrame } from '../operands';

function sectionAt(module: Module, address: bigint): string | undefined {
  const linked = address - module.bias;
  const sections = module.unlessDamaged(() => (module.file ?? module.debugFile)?.sections());
  return sections?.find(
    ({ flags, address: start, size }) =>
      flags & SectionFlag.alloc && !(flags & SectionFlag.tls) && linked >= start && linked < start + BigInt(size),
  )?.name;
}

function symbolText(address: bigint, { session }: Invocation): string {
  const notes = new AddressNotes(session);
  const module = session.target.modules.at(address);
  const section = module && sectionAt(module, address);
  const place = module && `${section ? `section ${section} of ` : ''}${module.path}`;
  const name = notes.symbol(address).slice(1, -1);
  if (name) return `${name.replace(/\+(\d+)$/, ' + $1')} in ${place}`;
  const stack = notes.stack(address).slice(1, -1);
  const where = stack ? `the ${stack}` : place;
  return `No symbol is at ${hex(address)}${where ? `, which is in ${where}` : ''}.`;
}

export const infoSymbol: Command = {
  names: ['info symbol'],
  usage: 'ADDRESS',
  summary: 'Name the symbol at an address',
  completes: 'expressions',
  run: async (invocation) =>
    invocation.print(symbolText(await addressIn(invocation.operands, invocation.context), invocation)),
};

function rowText({ line, path, start, end }: LineRow, { session }: Invocation): string {
  const [from, to] = [start, end].map((address) => addressText(session.target, address));
  return `Line ${line} of "${session.sources.find(path)?.path ?? path}" starts at address ${from} and ends at ${to}.`;
}

function showLineAt(address: bigint, invocation: Invocation): void {
  const { target } = invocation.session;
  const plain = target.architecture.instructions.thumb ? address & ~1n : address;
  const row = target.modules.at(plain)?.lineAt(plain);
  invocation.print(row ? rowText(row, invocation) : `No line is known for ${addressText(target, address)}.`);
}

function showCodeOf(file: string | undefined, line: number, invocation: Invocation): void {
  const { session, context, print } = invocation;
  const name = file ?? withFrame(context).frame.position?.path;
  if (name === undefined) throw new UserError('This frame has no source file. Write FILE:LINE.');
  // A large library's files are listed only when no module before it has the file.
  for (const module of new Set([context.frame?.module ?? [], session.target.modules.all].flat())) {
    const paths = sourcePaths([module]).filter((path) => path === name || path.endsWith(`/${name}`));
    if (paths.length === 0) continue;
    const rows = rowsIn(module, paths, (candidate) => candidate === line).filter(({ start, end }) => end > start);
    const runs: LineRow[] = [];
    for (const row of rows.sort((a, b) => Number(a.start - b.start))) {
      const last = runs.at(-1);
      if (last?.end === row.start) runs[runs.length - 1] = { ...last, end: row.end };
      else runs.push(row);
    }
    for (const run of runs) print(rowText(run, invocation));
    if (runs.length === 0) print(`Line ${line} of "${paths[0]}" has no code.`);
    return;
  }
  throw new UserError(`No debug information names a file "${name}".`);
}

export const infoLine: Command = {
  names: ['info line'],
  usage: '[*ADDRESS | FUNCTION | FILE:LINE | LINE]',
  summary: 'Show the source line of an address, or the addresses of a line',
  completes: 'expressions',
  async run(invocation) {
    const { operands, context } = invocation;
    if (!operands) return showLineAt(withFrame(context).frame.address, invocation);
    const [, file, line] = /^(?:([^*].*):)?(\d+)$/.exec(operands) ?? [];
    if (line) return showCodeOf(file, Number(line), invocation);
    showLineAt(await addressIn(operands.replace(/^\*/, ''), context), invocation);
  },
};

export const imageLookup: Command = {
  names: ['image lookup', 'target modules lookup'],
  usage: '-a ADDRESS | -n FUNCTION | -s SYMBOL | -t TYPE',
  summary: "LLDB's info symbol, info line and ptype",
  completes: 'expressions',
  async run(invocation) {
    const { operands, context, session, print, run } = invocation;
    const letters = { address: 'a:', name: 'n:', symbol: 's:', type: 't:', verbose: 'v' };
    const { options, words } = takeOptions(operands, letters);
    const whole = (first: string) => [first, ...words].join(' ');
    if (options.type) return run(`-exec ptype ${whole(options.type)}`);
    const name = options.name ?? options.symbol;
    const text = name ? `&${name}` : options.address;
    if (!text) throw new UserError(`Usage: image lookup ${imageLookup.usage}`);
    const address = await addressIn(whole(text), context);
    print(`${hex(address)}: ${symbolText(address, invocation)}`);
    if (session.target.modules.at(address)?.lineAt(address)) showLineAt(address, invocation);
  },
};
