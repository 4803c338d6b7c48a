include "wsimply.mzn";

predicate fzn_bin_packing_capa(array [int] of int: capacity, array [int] of var int: bin, array [int] of int: weight) =
  wsimply_bin_packing_capa(capacity, wsimply_first(index_set(capacity)), bin, weight);
