include "wsimply.mzn";

predicate fzn_bin_packing_load(array [int] of var int: load, array [int] of var int: bin, array [int] of int: weight) =
  wsimply_bin_packing_load(load, wsimply_first(index_set(load)), bin, weight);
