include "wsimply.mzn";

predicate fzn_circuit(array [int] of var int: xs) = wsimply_circuit(xs, wsimply_first(index_set(xs)));
