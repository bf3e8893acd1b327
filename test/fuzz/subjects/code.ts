// Random bytes as code and stack, with no tables or symbols: code analysis and the guesses, on every CPU.
import { cpus } from '../../../adapter/arch/cpus';
import { CollectingReporter } from '../../../adapter/base/reporter';
import { attempt } from '../../../adapter/base/unknown';
import { encodeInteger } from '../../../adapter/binary/integers';
import { Disassembler } from '../../../adapter/disassembly/disassembler';
import { FunctionCode } from '../../../adapter/report/expression/function-code';
import { KnownValues } from '../../../adapter/report/expression/known-values';
import { ValueGraph } from '../../../adapter/report/expression/value-graph';
import { FileFinder } from '../../../adapter/symbols/files/file-finder';
import { Modules } from '../../../adapter/symbols/modules';
import { bareStack, memoryOf } from '../../support/stacks';

const SIZE = 1024;

function randomCode(random) {
  const architecture = random.pick(cpus).architecture();
  const { wordSize, byteOrder } = architecture;
  const start = random.pick([0, 0x1000]);
  const address = () => start + random.below(SIZE);
  const contents = Uint8Array.from({ length: SIZE }, () => random.below(256));
  for (let count = random.below(64); count > 0; count--)
    contents.set(encodeInteger(BigInt(address()), wordSize, byteOrder), random.below(SIZE / wordSize) * wordSize);

  const { registers } = architecture.core.describe(new Map());
  const words = registers.filter(({ parts, type }) => !parts && type.size === wordSize);
  const values = Object.fromEntries(words.map(({ name }) => [name, address() & random.pick([~0, ~1, ~7])]));
  for (const frame of bareStack(architecture, memoryOf(BigInt(start), contents, architecture), values).frames(0, 20)) {
    for (const register of words) frame.registers.read(register);
  }
}

/** Follows every register of random code back from one of its instructions. */
async function randomDataFlow(random) {
  const architecture = random.pick(cpus.map((cpu) => cpu.architecture()).filter((each) => each.instructions.dataFlow));
  const flow = architecture.instructions.dataFlow();
  const memory = memoryOf(
    0n,
    Uint8Array.from({ length: SIZE }, () => random.below(256)),
    architecture,
  );
  const reporter = new CollectingReporter();
  const modules = new Modules(new FileFinder({}, reporter), reporter);
  const { thumb, encoding } = architecture.instructions;
  const instructions =
    thumb && random.oneIn(2) ? { ...architecture.instructions, encoding: thumb } : { encoding, thumb };
  const disassembler = await Disassembler.load({ architecture: { ...architecture, instructions }, memory, modules });
  const code = new FunctionCode([{ start: 0n, end: BigInt(SIZE) }], 0n, disassembler, flow);
  const stop = random.below(code.items.length);
  const graph = new ValueGraph(code, flow, architecture.wordSize, () => undefined);
  const known = new KnownValues(
    graph,
    stop,
    new Map(flow.registers.map((name) => [name, BigInt(random.below(SIZE))])),
    memory,
  );
  for (const index of code.dominatorsOf(stop).slice(0, 20)) {
    for (const node of flow.registers.map((name) => graph.register(name, index))) {
      known.valueOf(node);
      graph.inductionOf(node);
      if (node.kind === 'load') known.storedBefore(node);
    }
  }
  const { registers } = bareStack(architecture, memory, { pc: 0, sp: 0 }).top;
  for (const item of code.items) attempt(() => flow.laneAccess?.(item, registers));
}

export const codeSubjects = [
  { name: 'code', share: 1, run: randomCode },
  { name: 'data flow', share: 1, run: randomDataFlow },
];
