// The GDB remote protocol: framing, target descriptions, and whole conversations with a stub that garbles its replies.
import { arm } from '../../../adapter/arch/arm';
import { riscv32 } from '../../../adapter/arch/riscv32';
import { riscv64 } from '../../../adapter/arch/riscv64';
import { lazy } from '../../../adapter/base/lazy';
import { CollectingReporter } from '../../../adapter/base/reporter';
import { unsigned } from '../../../adapter/registers/tables';
import { TargetLost } from '../../../adapter/targets/live-target';
import { FlashMap } from '../../../adapter/targets/remote/flash-map';
import { parseThreadsInfo } from '../../../adapter/targets/remote/lldb-threads';
import { frame, PacketReader, toHex } from '../../../adapter/targets/remote/packets';
import { RemoteTarget } from '../../../adapter/targets/remote/remote-target';
import { Stub } from '../../../adapter/targets/remote/stub';
import { readTargetDescription } from '../../../adapter/targets/remote/target-description';
import { memoryOf } from '../../support/stacks';
import { mutateText } from '../mutations';
import { inspect, request } from './inspection';
import { finderOf, openSample, sampleNamed } from './samples';

const GENERAL = [...Array.from({ length: 31 }, (_, n) => `x${n}`), 'sp', 'pc'];
const DOCUMENTS = {
  'target.xml': `<?xml version="1.0"?><!DOCTYPE target SYSTEM "gdb-target.dtd"><target><architecture>aarch64</architecture>
    <feature name="core">${GENERAL.map((name) => `<reg name="${name}" bitsize="64"/>`).join('')}</feature>
    <xi:include href="more.xml"/></target>`,
  'more.xml': `<feature name="more"><enum id="mode" size="4"><evalue name="user" value="0"/></enum>
    <flags id="status" size="4"><field name="N" start="31" end="31"/><field name="M" start="0" end="3" type="mode"/></flags>
    <vector id="words" type="uint32" count="8"/><union id="any"><field name="s" type="words"/></union>
    <reg name="cpsr" bitsize="32" type="status" regnum="33"/><reg name="z0" bitsize="256" type="any"/>
    <reg name="vg" bitsize="64"/><reg name="own" bitsize="256" type="any"/></feature>`,
};
const MEMORY_MAP = `<memory-map><memory type="flash" start="0" length="0x1000"><property name="blocksize">0x400</property>
  </memory><memory type="ram" start="0x1000" length="4096"/></memory-map>`;
const THREADS_INFO = '[{"name":"main","reason":"signal","signal":10,"tid":42}],null]';
const XML_WORDS = 'target more reg vector union struct code_ptr ieee_half za p0 pc svg arm i386 riscv &amp; &#0;'.split(
  ' ',
);
const STOP = 'T05thread:p2a.2a;20:0000000000000000;watch:1000;swbreak:;';
const PACKET_WORDS = 'E01 OK W00 X09 S0b O41 l m F-1 xx fork vfork reason watchpoint replaylog ; : , p'.split(' ');
/** A stub that answers for ever without making progress must not keep the adapter asking for ever. */
const MAX_QUESTIONS = 2_000_000;

function framing(random) {
  const reader = new PacketReader();
  const stream = [STOP, '0*"1}]', 'OK'].map((text) => `+${frame(mutateText(text, random, PACKET_WORDS))}`).join('');
  const garbled = random.oneIn(2) ? mutateText(stream, random) : stream;
  const cut = random.below(garbled.length);
  for (const chunk of [garbled.slice(0, cut), garbled.slice(cut)]) reader.take(chunk);
}

function threadsInfo(random) {
  parseThreadsInfo(mutateText(THREADS_INFO, random, ['null', '[]', '"tid"', '1e999']));
}

function description(random) {
  const damaged = random.pick(Object.keys(DOCUMENTS));
  const documents = new Map(
    Object.entries({ ...DOCUMENTS, [damaged]: mutateText(DOCUMENTS[damaged], random, XML_WORDS) }),
  );
  readTargetDescription((name) => documents.get(name));
}

const sample = sampleNamed('aarch64-values');
const stopped = lazy(() => openSample(sample.core(), sample.build().program));
const escaped = (bytes) =>
  Buffer.from(bytes)
    .toString('latin1')
    .replace(/[#$}*]/g, (c) => `}${String.fromCharCode(c.charCodeAt(0) ^ 0x20)}`);

/** What a sound stub would say of the process in a core. */
function soundReply(packet, isBoard) {
  const { memory, process, faultingThread } = stopped();
  const registers = faultingThread.registers();
  const [, object, annex, offset] = /^qXfer:(\w+):read:([^:]*):(\w+),/.exec(packet) ?? [];
  const objects = {
    features: DOCUMENTS[annex],
    ...(isBoard ? { 'memory-map': MEMORY_MAP } : { auxv: process.auxiliaryVector }),
    threads: '<threads><thread id="p2a.2a" name="main"/></threads>',
  };
  if (object) return `l${escaped(Buffer.from(objects[object] ?? '').subarray(parseInt(offset, 16)))}`;
  const [, address, length] = /^m(\w+),(\w+)$/.exec(packet) ?? [];
  if (address) return toHex(memory.read(BigInt(`0x${address}`), parseInt(length, 16))) || 'E14';
  if (packet === 'g')
    return [...GENERAL, 'cpsr'].map((name) => toHex(registers.read(registers.description.get(name)))).join('');
  if (packet.startsWith('qSupported'))
    return `PacketSize=1000;multiprocess+;${Object.keys(objects)
      .map((name) => `qXfer:${name}:read+`)
      .join(';')}`;
  if (packet === 'qSymbol::') return 'qSymbol:6d61696e';
  if (packet === 'qC') return 'QCp2a.2a';
  if (packet.startsWith('qRcmd')) return '6f6b0a';
  if (packet === 'vCont?') return 'vCont;c;C;s;S';
  if (/^(\?|vCont;|[cs]$)/.test(packet)) return STOP;
  if (packet === 'p23') return '0400000000000000';
  return /^[HZzMPD]/.test(packet) ? 'OK' : '';
}

/** Stands in for the connection. It garbles a few replies, or every reply to one kind of packet. */
function garblingLink(random) {
  const garbledKind = random.pick([
    'qSupported',
    'qXfer:features',
    'qXfer:auxv',
    'qXfer:threads',
    'qXfer:memory-map',
    'qSymbol',
    'qRcmd',
    '?',
    'vCont',
    'g',
    'p',
    'm',
    'Z',
    'none',
  ]);
  const isBoard = random.oneIn(3);
  let asked = 0;
  let loss;
  const ask = (packet) => {
    if (loss) throw loss;
    if (++asked > MAX_QUESTIONS) throw new Error(`the adapter keeps asking ${packet}`);
    const reply = soundReply(packet, isBoard);
    const isGarbled = packet.startsWith(garbledKind) || random.oneIn(200);
    return isGarbled ? mutateText(reply, random, [...PACKET_WORDS, ...XML_WORDS]) : reply;
  };
  const askAll = (packets) => packets.map(ask);
  const lose = (problem) => (loss ??= new TargetLost(problem));
  return {
    ask,
    askAll,
    askAloud: (packet) => ({ reply: ask(packet), printed: '' }),
    runAloud: async (packet) => ({ reply: ask(packet), printed: '' }),
    lose,
    run: async ({ packets }) => askAll(packets),
    pace() {},
    close() {},
    interrupt() {},
    abandonRun: () => [STOP],
  };
}

async function conversation(random) {
  const reporter = new CollectingReporter();
  const finder = finderOf(random.oneIn(4) ? undefined : sample.build().program, reporter);
  try {
    const target = new RemoteTarget(new Stub(garblingLink(random)), { finder, reporter, output() {} });
    await request(() => target.setBreakpoints(new Set([0x1000n])));
    await request(() =>
      target.resume({ kind: random.pick(['step', 'continue']), threadId: target.initialStop.threadId }),
    );
    await request(() => target.monitor('help'));
    await inspect(target, reporter, random);
    target.close();
  } finally {
    finder.close();
  }
}

function faultHandlers(random) {
  const architecture = random.pick([arm, riscv32, riscv64]).architecture();
  const code = Uint8Array.from({ length: 1024 }, () => random.below(256));
  const memory = memoryOf(0n, code, architecture);
  const description = architecture.core
    .describe(new Map([['xpsr', 4]]))
    .extended([{ name: 'mtvec', type: unsigned(4) }]);
  const registers = { description, read: () => Uint8Array.of(random.below(256), random.below(4), 0, 0) };
  const file = { sections: () => [{ type: 1, flags: 6, address: 0n, size: code.length }], storedBytes: () => code };
  architecture.stub.board(architecture.frames).faultSites({ file, registers, memory });
}

function flashBlocks(random) {
  const region =
    '<memory type="flash" start="0x1000" length="0x4000"><property name="blocksize">0x400</property></memory>';
  const map = new FlashMap(
    mutateText(`<memory-map>${region}${region}</memory-map>`, random, ['0', 'rom', '0xffffffffffffffff']),
  );
  map.blocksOf([{ address: BigInt(random.below(0x6000)), size: random.below(0x6000) }]);
}

export const remoteSubjects = [
  { name: 'flash maps', share: 1, run: flashBlocks },
  { name: 'fault handlers', share: 1, run: faultHandlers },
  { name: 'remote framing', share: 1, run: framing },
  { name: "lldb-server's threads", share: 1, run: threadsInfo },
  { name: 'target XML', share: 1, run: description },
  { name: 'remote replies', share: 2, run: conversation },
];
