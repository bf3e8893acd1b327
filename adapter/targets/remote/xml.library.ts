import { parseXml, XmlElement } from '@rgrove/parse-xml';

export interface Element {
  readonly name: string;
  readonly attributes: Readonly<Partial<Record<string, string>>>;
  readonly children: readonly Element[];
  readonly text: string;
}

function plain({ name, attributes, children, text }: XmlElement): Element {
  return { name, attributes, text, children: children.filter((child) => child instanceof XmlElement).map(plain) };
}

/** The root element. The parser expands no entity that a document defines and opens no file. */
export function parse(xml: string): Element | undefined {
  const { root } = parseXml(xml, { ignoreUndefinedEntities: true });
  return root ? plain(root) : undefined;
}
