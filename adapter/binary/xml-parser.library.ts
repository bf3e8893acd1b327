import { parseXml, XmlElement } from '@rgrove/parse-xml';

export interface Element {
  readonly name: string;
  readonly attributes: Readonly<Partial<Record<string, string>>>;
  readonly children: readonly Element[];
  readonly text: string;
  readonly line: number;
}

/** The root element. The parser expands no entity that a document defines and opens no file. */
export function parse(xml: string): Element | undefined {
  let [line, nextBreak] = [1, xml.indexOf('\n')];
  // Elements are visited in the order of the text.
  function plain({ name, attributes, children, text, start }: XmlElement): Element {
    for (; nextBreak >= 0 && nextBreak < start; nextBreak = xml.indexOf('\n', nextBreak + 1)) line++;
    return {
      name,
      attributes,
      text,
      line,
      children: children.filter((child) => child instanceof XmlElement).map(plain),
    };
  }
  const { root } = parseXml(xml, { ignoreUndefinedEntities: true, includeOffsets: true });
  return root ? plain(root) : undefined;
}
