include "wsimply.mzn";

predicate fzn_value_precede_chain_int(array [int] of int: order, array [int] of var int: xs) =
  forall (i in index_set(order) where i + 1 in index_set(order)) (wsimply_precede(order[i], order[i + 1], xs));
