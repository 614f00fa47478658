export type Ordering = -1 | 0 | 1;

/** A total order: all that the algebra knows about versions. */
export interface Order<V> {
  compare(a: V, b: V): Ordering;
}
