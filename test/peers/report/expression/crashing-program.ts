// Writes a C program of many crashes. Each follows a random chain of members, indexes and calls to one bad value.
import { Random } from '../../../fuzz/random';

const STRUCTURES = 5;
const WILD = ['0xdead0000', '0x4141414141414140', '0x7000000000'];
/** The arguments of each crashing function. */
const INDEXES = { i: 1, j: 2 };

function randomStructures(random) {
  const structures = [];
  for (let number = 0; number < STRUCTURES; number++) {
    const any = () => random.below(STRUCTURES);
    const members = [
      { kind: 'number', declare: (name) => `int ${name}` },
      { kind: 'number', declare: (name) => `long ${name}` },
      { kind: 'padding', declare: (name) => `char ${name}[${1 + random.below(20)}]` },
      { kind: 'function', declare: (name) => `long (*${name})(long)` },
      ...[any(), any()].map((to) => ({ kind: 'pointer', to, declare: (name) => `struct s${to} *${name}` })),
      ...[any()].map((to) => ({ kind: 'pointers', to, declare: (name) => `struct s${to} *${name}[4]` })),
      ...[any()].map((to) => ({ kind: 'matrix', to, declare: (name) => `struct s${to} *${name}[4][5]` })),
      ...[any()].map((to) => ({ kind: 'table', to, declare: (name) => `struct s${to} **${name}` })),
    ];
    if (number > 2) {
      const to = random.below(2);
      members.push({ kind: 'inner', to, declare: (name) => `struct s${to} ${name}` });
      members.push({ kind: 'inners', to, declare: (name) => `struct s${to} ${name}[4]` });
    }
    const shuffled = members.map((member) => [random.below(1000), member]).sort((a, b) => a[0] - b[0]);
    structures.push(shuffled.map(([, member], position) => ({ ...member, name: `m${number}${position}` })));
  }
  return structures;
}

/** One chain, as the crashing function writes it, as the set-up does, and in each way that it may rightly be named. */
class Chain {
  setUp = [];
  statements = [];
  helpers = [];

  constructor(random, structures, id, root, type) {
    Object.assign(this, { random, structures, id, type, text: root, names: [root], place: root });
  }

  append(text, names = [text], constant = text) {
    this.text += text;
    this.place += constant;
    this.names = this.names.flatMap((name) => names.map((each) => name + each));
  }

  index() {
    const [name, value] = this.random.pick(Object.entries(INDEXES));
    const [text, number] = this.random.pick([
      [name, value],
      [name, value],
      [`${name} + 1`, value + 1],
      [`${name} - 1`, value - 1],
      [`${value + 1}`, value + 1],
    ]);
    this.append(`[${text}]`, [...new Set([`[${text}]`, `[${number}]`, '[…]'])], `[${number}]`);
  }

  allocate() {
    this.setUp.push(`${this.place} = calloc(4, sizeof *${this.place});`);
  }

  /** From a pointer to a member of one of these kinds, perhaps inside other structures. */
  member(kinds) {
    let operator = '->';
    if (this.random.oneIn(8)) {
      this.index();
      operator = '.';
    }
    for (;;) {
      const isWanted = ({ kind }) => kinds.includes(kind) || kind.startsWith('inner');
      const member = this.random.pick(this.structures[this.type].filter(isWanted));
      this.append(operator + member.name);
      this.type = member.to;
      if (!member.kind.startsWith('inner')) return member;
      if (member.kind === 'inners') this.index();
      operator = '.';
    }
  }

  /** To the next pointer, which is left null. */
  follow() {
    const { random, type } = this;
    if (random.oneIn(6)) {
      const { name, to } = random.pick(this.structures[type].filter(({ kind }) => kind === 'pointer'));
      const helper = `get${this.id}_${this.helpers.length}`;
      this.helpers.push(`APART struct s${to} *${helper}(struct s${type} *from) { sink++; return from->${name}; }`);
      Object.assign(this, { type: to, text: `${helper}(${this.text})`, names: [`${helper}(…)`] });
      this.place += `->${name}`;
    } else {
      const { kind } = this.member(['pointer', 'pointers', 'matrix', 'table']);
      if (kind === 'table') this.allocate();
      if (kind !== 'pointer') this.index();
      if (kind === 'matrix') this.index();
    }
    if (random.oneIn(4)) this.keepInVariable();
  }

  keepInVariable() {
    const name = `v${this.id}_${this.statements.length}`;
    this.statements.push(`struct s${this.type} *${name} = ${this.text};`);
    if (this.random.oneIn(3)) this.statements.push('work();');
    this.text = name;
    this.names.push(name);
  }

  walk(length) {
    for (let step = 0; step < length; step++) {
      this.allocate();
      this.follow();
    }
  }
}

/** Makes the chain's end bad. Returns the statement that crashes, and the names of what is bad. */
function spoil(chain, use, random) {
  if (use === 'call' || use === 'divide') {
    chain.allocate();
    chain.member([use === 'call' ? 'function' : 'number']);
  }
  if (use !== 'divide' && random.oneIn(3)) chain.setUp.push(`${chain.place} = (void *)${random.pick(WILD)};`);
  const { names } = chain;
  if (use === 'call') return { names, statement: `total += ${chain.text}(total);` };
  if (use === 'divide') return { names, statement: `total += sink / ${chain.text};` };
  chain.member(['number']);
  return { names, statement: use === 'read' ? `total += ${chain.text};` : `${chain.text} = total;` };
}

function randomCrash(random, structures, number, uses) {
  const [type, otherType] = [random.below(STRUCTURES), random.below(STRUCTURES)];
  const isGlobal = random.oneIn(4);
  const root = isGlobal ? `global${number}` : 'root';
  const chain = new Chain(random, structures, `${number}a`, root, type);
  chain.walk(random.below(5));
  const use = random.pick(uses);
  const { names, statement } = spoil(chain, use, random);
  // A sound chain beside it, which must not be blamed.
  const decoy = new Chain(random, structures, `${number}b`, 'other', otherType);
  decoy.walk(random.below(3));
  decoy.allocate();
  decoy.member(['number']);
  const crashing = [...chain.statements, statement].join('\n    ');
  const guard = random.pick(['', '', 'if (sink >= 0)', 'for (long n = 0; n <= sink; n++)']);
  const parts = [[...decoy.statements, `total += ${decoy.text};`].join('\n  '), `${guard} {\n    ${crashing}\n  }`];
  if (random.oneIn(2)) parts.reverse();
  const source = `${[...chain.helpers, ...decoy.helpers].join('\n')}
struct s${type} *global${number};
APART long crash${number}(struct s${type} *root, struct s${otherType} *other, int i, long j) {
  long total = 1;
  ${parts.join('\n  ')}
  return total;
}
APART void set_up${number}(void) {
  struct s${type} *root = 0;
  struct s${otherType} *other;
  ${[...chain.setUp, ...decoy.setUp].join('\n  ')}
  sink = crash${number}(root, other, zero + ${INDEXES.i}, zero + ${INDEXES.j});
}`;
  return { source, names, use };
}

/** The program's one argument chooses the crash. A CPU whose division does not trap is given none. */
export function crashingProgram(seed, count, divisionTraps) {
  const random = new Random(seed, 0);
  const structures = randomStructures(random);
  const uses = ['read', 'read', 'read', 'write', 'write', 'call', ...(divisionTraps ? ['divide'] : [])];
  const crashes = Array.from({ length: count }, (_, number) => randomCrash(random, structures, number, uses));
  const declared = (members) => members.map(({ declare, name }) => `${declare(name)};`).join(' ');
  const source = `#include <stdlib.h>
#define APART __attribute__((noinline))
volatile long sink, zero;
APART void work(void) { free(malloc(zero)); sink++; }
${structures.map((members, number) => `struct s${number} { ${declared(members)} };`).join('\n')}
${crashes.map((crash) => crash.source).join('\n')}
void (*const crashes[])(void) = {${crashes.map((_, number) => `set_up${number}`).join(', ')}};
int main(int count, char **arguments) { crashes[atoi(arguments[1])](); return 0; }
`;
  return { source, crashes };
}

/** `*p`, `p[0]` and `p->` in one spelling. */
export function canonical(expression) {
  let text = expression.replaceAll(' * ', '×');
  for (let start = text.lastIndexOf('*'); start >= 0; start = text.lastIndexOf('*')) {
    const end = start === 0 ? text.length : start + /(?<!…)\)/.exec(text.slice(start)).index;
    text = `${text.slice(0, Math.max(start - 1, 0))}${text.slice(start + 1, end)}[0]${text.slice(end + 1)}`;
  }
  return text.replaceAll('->', '[0].');
}
