export type Child = Node | string | number | false | null | undefined | readonly Child[];
type Attribute = string | number | boolean | null | undefined | ((event: Event) => void) | Record<string, string>;
type Attributes = Record<string, Attribute>;

/** The report and the site are drawn with no window around them, and are read without a script. */
export const isInteractive = typeof window !== 'undefined';

/** Makes an element from `tag.class.class`. Strings become text nodes, so nothing from the lake is ever markup. */
export function h(selector: string, attributes: Attributes = {}, ...children: Child[]): HTMLElement {
  const [tag, ...classes] = selector.split('.');
  if (!isInteractive) return written(tag!, { class: classes.join(' ') || null, ...attributes }, children);
  const element = document.createElement(tag!);
  if (classes.length > 0) element.className = classes.join(' ');
  for (const [name, value] of Object.entries(attributes)) {
    if (value === false || value === null || value === undefined) continue;
    if (typeof value === 'function') element.addEventListener(name.replace(/^on/, ''), value);
    // The content security policy forbids the style attribute, but not the style object.
    else if (typeof value === 'object')
      for (const [key, text] of Object.entries(value)) element.style.setProperty(key, text);
    else element.setAttribute(name, value === true ? '' : String(value));
  }
  return fill(element, children);
}

export function fill(element: HTMLElement, children: Child): HTMLElement {
  element.replaceChildren(...nodesOf(children));
  return element;
}

function nodesOf(child: Child): (Node | string)[] {
  if (Array.isArray(child)) return child.flatMap(nodesOf);
  if (child === false || child === null || child === undefined) return [];
  return [typeof child === 'number' ? String(child) : (child as Node | string)];
}

const entities: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };
const escaped = (text: string): string => text.replace(/[&<>"]/g, (character) => entities[character]!);
const voidTags = new Set(['br', 'img', 'input', 'link', 'meta']);

/** For a file, an element is only its `outerHTML`: a site has a million, and real ones took most of its time. */
function written(tag: string, attributes: Attributes, children: Child): HTMLElement {
  let html = `<${tag}`;
  for (const [name, value] of Object.entries(attributes)) {
    if (value === false || value === null || value === undefined || typeof value === 'function') continue;
    const text =
      typeof value === 'object'
        ? Object.entries(value)
            .map((rule) => rule.join(':'))
            .join(';')
        : String(value);
    html += value === true ? ` ${name}` : ` ${name}="${escaped(text)}"`;
  }
  return { outerHTML: voidTags.has(tag) ? `${html}>` : `${html}>${markupOf(children)}</${tag}>` } as HTMLElement;
}

function markupOf(child: Child): string {
  if (child === false || child === null || child === undefined) return '';
  if (Array.isArray(child)) return child.map(markupOf).join('');
  return typeof child === 'object' ? (child as Element).outerHTML : escaped(String(child));
}
