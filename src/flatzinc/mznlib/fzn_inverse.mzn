include "wsimply.mzn";

predicate fzn_inverse(array [int] of var int: f, array [int] of var int: invf) =
  wsimply_inverse(f, wsimply_first(index_set(f)), invf, wsimply_first(index_set(invf)));
