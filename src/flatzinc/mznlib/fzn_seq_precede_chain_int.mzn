include "wsimply.mzn";

% The i-th item is at most i, so no value above the length needs a chain.
predicate fzn_seq_precede_chain_int(array [int] of var int: xs) =
  let { array [int] of var int: items = array1d(xs) } in
  forall (i in index_set(items)) (items[i] <= i) /\
  forall (value in 2..length(items) where exists (x in items) (not has_bounds(x) \/ ub(x) >= value)) (
    wsimply_precede(value - 1, value, items)
  );
