/** One reason why a replay disagreed or did not finish. */
export interface Cause {
  assumption:
    | "rooted"
    | "diameter"
    | "stability"
    | "unknown-rows"
    | "length"
    | "news-of-all"
    | "non-split"
    | "star"
    | "listing"
    | "variant"
    | "majority"
    | "news-of-decision"
    | "top-level";
  /** Where it first broke, if that is one place. */
  round: number | null;
  message: string;
}
