// Which PostgreSQL database and table the scores go to.
import { type Address, type Login, parseAddress } from '../../postgres/address.ts';
import { usageError } from '../../runtime/errors.ts';

export interface Target {
  address: Address;
  table: string;
  createTable: boolean;
}

/** The original job's defaults, so that its command lines keep working. */
export const defaults = {
  url: 'jdbc:postgresql://localhost:15432/blog_article_db',
  password: 'password',
  table: 'article_metrics',
};

export function blogAddress(url: string | undefined, login: Login, env: Parameters<typeof parseAddress>[2]): Address {
  const address = parseAddress(url ?? defaults.url, login, env);
  return { ...address, password: address.password ?? defaults.password };
}

/** Folded to lower case, as PostgreSQL folds the original job's unquoted name. */
export function checkedTableName(name: string): string {
  if (/^[a-zA-Z0-9_]{1,63}$/.test(name)) return name.toLowerCase();
  throw usageError(`Invalid table name ${JSON.stringify(name)}: use only letters, digits and _, at most 63 of them.`);
}
