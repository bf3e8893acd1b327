// Names (Itanium C++ ABI, 5.1.2 to 5.1.4 and 5.1.7 to 5.1.10). Each method is named after its production.
import { BINARY_OPERATORS, OTHER_OPERATORS, SPECIAL_NAMES, STANDARD_NAMES, UNARY_OPERATORS } from './codes';
import { Malformed, type Node } from './nodes';
import { parseExpression, parseTemplateArguments } from './parse-expressions';
import { parseQualifiers, parseRefQualifier, parseSignature, parseType } from './parse-types';
import { Scanner } from './scanner';

/** Second tries can nest, and then their number doubles with each level. */
const MAX_FAILED_ATTEMPTS = 1024;

interface Name {
  readonly node: Node;
  /** Of the last part, when that is a template. */
  readonly args?: readonly Node[];
  /** A member function's `const` or `&`. */
  readonly qualifiers?: string;
  /** Constructors, destructors and conversions have no return type, even as templates. */
  readonly isSpecialMember?: boolean;
}

export class NameParser extends Scanner {
  /** What `S_`, `S0_` and so on stand for. */
  private readonly substitutions: Node[] = [];
  /** What a constructor is called. */
  private lastIdentifier = '';
  /** Template arguments after the type of a conversion belong to the operator. */
  isInConversion = false;
  private failedAttempts = 0;

  symbol(): Node {
    this.expect('_Z');
    const nodes: Node[] = [this.encoding()];
    const takeClone = () => this.match(/\.\w+(\.\d+)*/y);
    for (let clone = takeClone(); clone; clone = takeClone()) nodes.push(` [clone ${clone[0]}]`);
    if (!this.isAtEnd) throw new Malformed();
    return nodes;
  }

  encoding(): Node {
    if (/[TG]/.test(this.peek())) return this.specialName();
    const { node, args, qualifiers = '', isSpecialMember } = this.name();
    if (this.isAtEnd || /[E.]/.test(this.peek())) return node;
    if (args && !isSpecialMember) this.type();
    return { kind: 'function', name: node, args, signature: [parseSignature(this), qualifiers] };
  }

  type(): Node {
    return parseType(this);
  }

  expression(): Node {
    return parseExpression(this);
  }

  name(): Name {
    if (this.take('N')) return this.nestedName();
    if (this.take('Z')) return this.localName();
    const isSubstitution = this.peek() === 'S' && this.peek(2) !== 'St';
    const inStd = this.take('St') ? 'std::' : '';
    const name = isSubstitution ? { node: this.substitution() } : this.unqualifiedName();
    const node = [inStd, name.node];
    if (this.peek() !== 'I') return { ...name, node };
    return this.withArguments({ ...name, node: isSubstitution ? node : this.remember(node) });
  }

  unqualifiedName(): Name {
    this.match(/L(?=\d)/y); // GCC's mark of internal linkage
    const name = this.bareName();
    let { node } = name;
    while (this.take('B')) node = [node, `[abi:${this.identifier()}]`];
    return { ...name, node };
  }

  withArguments(name: Name): Name {
    const { lastIdentifier, isInConversion } = this;
    this.isInConversion = false;
    const args = parseTemplateArguments(this);
    Object.assign(this, { lastIdentifier, isInConversion });
    return { ...name, node: { kind: 'template', name: name.node, args }, args };
  }

  substitution(): Node {
    this.expect('S');
    const standard = this.lookUp(STANDARD_NAMES);
    if (standard) this.lastIdentifier = standard[0];
    const node = standard ? `std::${standard.join('')}` : this.substitutions.at(this.sequenceNumber(36));
    if (node === undefined) throw new Malformed();
    return node;
  }

  remember(node: Node): Node {
    this.substitutions.push(node);
    return node;
  }

  /** What `read` gives, or nothing with all as it was before. */
  attempt<T>(read: () => T): T | undefined {
    const [position, count] = [this.position, this.substitutions.length];
    try {
      return read();
    } catch (error) {
      if (!(error instanceof Malformed) || ++this.failedAttempts > MAX_FAILED_ATTEMPTS) throw error;
      this.position = position;
      this.substitutions.length = count;
      return undefined;
    }
  }

  private specialName(): Node {
    const special = this.lookUp(SPECIAL_NAMES);
    if (special) return [special[0], special[1] === 'name' ? this.name().node : this[special[1]]()];
    if (this.match(/Thn?\d+_/y)) return ['non-virtual thunk to ', this.encoding()];
    if (this.match(/Tv(n?\d+_){2}/y)) return ['virtual thunk to ', this.encoding()];
    if (this.match(/Tc([hv](n?\d+_)+){2}/y)) return ['covariant return thunk to ', this.encoding()];
    if (this.take('GR')) {
      const { node } = this.name();
      return [`reference temporary #${this.isAtEnd ? 0 : this.sequenceNumber(36)} for `, node];
    }
    this.expect('TC');
    const derived = this.type();
    this.sequenceNumber(10);
    return ['construction vtable for ', this.type(), '-in-', derived];
  }

  private nestedName(): Name {
    const qualifiers = parseQualifiers(this) + parseRefQualifier(this);
    let name: Name | undefined;
    while (!this.take('E')) {
      // `M` only says that a closure is in the initialiser of the member before it.
      if (this.take('M')) continue;
      if (!name && /^(S|T|D[tT])/.test(this.peek(2))) {
        if (this.take('St')) name = { node: 'std' };
        else name = { node: this.peek() === 'S' ? this.substitution() : this.prefixType() };
        continue;
      }
      if (name && this.peek() === 'I') {
        name = this.withArguments(name);
      } else {
        const last = this.unqualifiedName();
        name = name ? { ...last, node: [name.node, '::', last.node] } : last;
      }
      if (this.peek() !== 'E') this.remember(name.node);
    }
    if (!name) throw new Malformed();
    return { ...name, qualifiers };
  }

  private prefixType(): Node {
    return this.take('T') ? this.remember({ kind: 'parameter', index: this.sequenceNumber(10) }) : this.type();
  }

  private localName(): Name {
    const owner = this.encoding();
    this.expect('E');
    const defaultArgument = this.take('d') ? `{default arg#${this.sequenceNumber(10) + 1}}::` : '';
    const name = this.take('s') ? { node: 'string literal' } : this.name();
    this.match(/_\d|__\d+_/y); // which of several such names in the function
    return { ...name, node: [owner, '::', defaultArgument, name.node] };
  }

  private bareName(): Name {
    if (/\d/.test(this.peek())) {
      this.lastIdentifier = this.identifier();
      return { node: this.lastIdentifier.startsWith('_GLOBAL__N') ? '(anonymous namespace)' : this.lastIdentifier };
    }
    const member = this.match(/C\d|D\d|CI\d/y)?.[0];
    if (member?.startsWith('CI')) this.type(); // an inherited constructor is named after the base class
    if (member) return { node: `${member[0] === 'D' ? '~' : ''}${this.lastIdentifier}`, isSpecialMember: true };
    if (this.take('Ut')) return { node: `{unnamed type#${this.sequenceNumber(10) + 1}}` };
    if (this.take('Ul')) return { node: this.closure() };
    if (this.take('DC')) return { node: `[${this.until('E', () => this.identifier()).join(', ')}]` };
    return this.operatorName();
  }

  private closure(): Node {
    const signature = parseSignature(this);
    this.expect('E');
    return ['{lambda', { kind: 'lambda', signature }, `#${this.sequenceNumber(10) + 1}}`];
  }

  private operatorName(): Name {
    if (this.take('li')) return { node: `operator"" ${this.identifier()}` };
    if (this.take('cv')) {
      this.isInConversion = true;
      const type = this.type();
      this.isInConversion = false;
      return { node: ['operator ', type], isSpecialMember: true };
    }
    const symbol = this.lookUp(BINARY_OPERATORS) ?? this.lookUp(UNARY_OPERATORS) ?? this.lookUp(OTHER_OPERATORS);
    if (symbol === undefined) throw new Malformed();
    return { node: `operator${symbol}` };
  }
}
