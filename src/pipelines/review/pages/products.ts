import { withFilters } from '../../../web/browser/address.ts';
import { type Child, h } from '../../../web/browser/dom.ts';
import { decimal, rating } from '../../../web/browser/format.ts';
import { type Column, minor, numberColumn, table } from '../../../web/browser/table.ts';
import { link, panel, quiet } from '../../../web/browser/widgets.ts';
import type { Complaint, Product } from '../products/products.ts';

export function productPanels(products: Product[]): Child {
  const columns: Column<Product>[] = [
    {
      key: 'title',
      label: 'Product',
      kind: 'prose',
      show: ({ product_id: id, title }) => link(withFilters({ product: id ?? title }), title),
    },
    { key: 'product_id', label: 'Id', csvOnly: true },
    minor(numberColumn('ratings', 'Ratings')),
    numberColumn('avg_rating', 'Average', rating),
    numberColumn('low_ratings', '1–2 stars'),
  ];
  const note = 'Every rating counts here, also one without text or a date.';
  return [
    panel(
      { id: 'products', title: 'Products', note },
      products.length > 0
        ? table({ id: 'products', columns, rows: products, shown: 8 })
        : quiet('No product has those words in its title.'),
    ),
    products.length > 0 && complaintsPanel(products),
  ];
}

function complaintsPanel(products: Product[]): HTMLElement {
  const rows = products
    .flatMap(({ title, complaints }) => complaints.map((complaint) => ({ title, ...complaint })))
    .sort((a, b) => (b.review_date ?? '').localeCompare(a.review_date ?? ''));
  const isOne = products.length === 1;
  const columns: Column<Complaint & { title: string }>[] = [
    minor({ key: 'review_date', label: 'Date' }),
    { key: 'title', label: 'Product', csvOnly: true },
    numberColumn('rating', 'Stars', decimal),
    { key: 'headline', label: 'Headline', csvOnly: true },
    {
      key: 'review_text',
      label: 'In their words',
      kind: 'prose',
      show: ({ title, headline, review_text: text }) => [
        !isOne && h('div.note', {}, title),
        h('span.clamped', { tabindex: 0 }, headline && h('strong', {}, headline), headline && text && ' ', text),
      ],
    },
  ];
  const note = `Ratings of one or two stars that have words, newest first.${isOne ? '' : ' Choose a product for its older ones.'}`;
  return panel(
    { id: 'complaints', title: 'Complaints', note },
    rows.length > 0 ? table({ id: 'complaints', columns, rows, shown: 8 }) : quiet('No low rating has any words.'),
  );
}
