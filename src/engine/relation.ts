// Relations, and the scopes that own them. Only an engine calls anything here.

let made = 0;

/** A view or table that an engine has defined. SQL reads it as a `{{parameter}}`. */
class Relation {
  readonly #sql: string;

  constructor(sql = `_relation_${made++}`) {
    this.#sql = sql;
  }

  toString(): string {
    return this.#sql;
  }
}
export type { Relation };

export const isRelation = (value: unknown): value is Relation => value instanceof Relation;

/** A view that the engine need not hold, since each statement that reads it carries its query. */
export const subquery = (sql: string): Relation => new Relation(`(${sql}\n)`);

/** The relations defined through one engine value, with what the engine needs to free each. */
export interface Scope<Held> {
  /** A relation that the scope owns from before it is defined, so that a failure halfway leaks nothing. */
  add(held: Held): Relation;
  open(): Scope<Held>;
  /** Frees its relations, and those of the scopes opened in it. */
  close(): Promise<void>;
}

export function createScope<Held>(free: (relations: [Relation, Held][]) => Promise<void>): Scope<Held> {
  type Take = () => [Relation, Held][];
  const openIn = (siblings: Set<Take>): Scope<Held> => {
    const owned: [Relation, Held][] = [];
    const inner = new Set<Take>();
    const take: Take = () => {
      siblings.delete(take);
      return [...[...inner].flatMap((takeInner) => takeInner()), ...owned.splice(0).reverse()];
    };
    siblings.add(take);
    return {
      add(held) {
        const relation = new Relation();
        owned.push([relation, held]);
        return relation;
      },
      open: () => openIn(inner),
      async close() {
        const relations = take();
        if (relations.length > 0) await free(relations);
      },
    };
  };
  return openIn(new Set());
}
