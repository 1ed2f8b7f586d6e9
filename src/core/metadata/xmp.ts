/** XMP, in which a property may be an attribute or an element, under any prefix. */

import { SaxesParser, type SaxesTagNS } from 'saxes';

export interface XmpName {
  /** Its namespace. */
  uri: string;
  local: string;
}

export interface XmpProperty extends XmpName {
  value: string;
}

const RDF = 'http://www.w3.org/1999/02/22-rdf-syntax-ns#';
const DEEPEST = 64;

interface Listener {
  open(tag: SaxesTagNS): void;
  text(text: string): void;
  close(tag: SaxesTagNS): void;
}

/** False if the packet is no well-formed XML. The parser expands no entity that a file defines. */
function walk(xmp: string, listener: Listener): boolean {
  const parser = new SaxesParser({ xmlns: true });
  let depth = 0;
  parser.on('opentag', (tag) => {
    if (++depth > DEEPEST) parser.fail('it is nested too deeply.');
    listener.open(tag);
  });
  parser.on('text', listener.text);
  parser.on('cdata', listener.text);
  parser.on('closetag', (tag) => {
    depth--;
    listener.close(tag);
  });
  try {
    parser.write(xmp.slice(xmp.indexOf('<'), xmp.lastIndexOf('>') + 1)).close();
    return true;
  } catch {
    return false;
  }
}

/** Every value, under the nearest name that is not RDF's own. Undefined if the packet is damaged. */
export function xmpProperties(xmp: string): XmpProperty[] | undefined {
  const found: XmpProperty[] = [];
  const open: XmpName[] = [];
  const add = (name: XmpName | undefined, value: string): void => {
    if (name && value.trim()) found.push({ uri: name.uri, local: name.local, value: value.trim() });
  };
  const isWhole = walk(xmp, {
    open(tag) {
      open.push(tag.uri === RDF ? (open.at(-1) ?? tag) : tag);
      for (const attribute of Object.values(tag.attributes)) {
        if (attribute.uri !== RDF) add(attribute, attribute.value);
        else if (attribute.local === 'resource') add(open.at(-1), attribute.value);
      }
    },
    text: (text) => add(open.at(-1), text),
    close: () => open.pop(),
  });
  return isWhole ? found : undefined;
}

function escaped(text: string, special: RegExp): string {
  return text.replace(special, (character) => `&#${character.charCodeAt(0)};`);
}

/** The packet without the unwanted properties and all that they hold. Undefined if it is damaged. */
export function filterXmp(xmp: string, isUnwanted: (name: XmpName) => boolean): string | undefined {
  const parts: string[] = [];
  let skippedDepth = 0;
  let isChanged = false;
  const isWhole = walk(xmp, {
    open(tag) {
      if (skippedDepth > 0 || isUnwanted(tag)) {
        skippedDepth++;
        isChanged = true;
        return;
      }
      parts.push(`<${tag.name}`);
      for (const attribute of Object.values(tag.attributes)) {
        if (isUnwanted(attribute)) isChanged = true;
        else parts.push(` ${attribute.name}="${escaped(attribute.value, /[&<"\t\n\r]/g)}"`);
      }
      parts.push('>');
    },
    text(text) {
      if (skippedDepth === 0) parts.push(escaped(text, /[&<>\r]/g));
    },
    close(tag) {
      if (skippedDepth > 0) skippedDepth--;
      else parts.push(`</${tag.name}>`);
    },
  });
  if (!isWhole) return undefined;
  const start = '<?xpacket begin="\ufeff" id="W5M0MpCehiHzreSzNTczkc9d"?>';
  return isChanged ? `${start}${parts.join('')}<?xpacket end="w"?>` : xmp;
}

/** The address of a C2PA manifest, in the file or elsewhere. */
export function isManifestLink({ uri, local }: XmpName): boolean {
  return uri === 'http://purl.org/dc/terms/' && local === 'provenance';
}
