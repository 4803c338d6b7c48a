include "wsimply.mzn";

predicate fzn_lex_less_bool(array [int] of var bool: xs, array [int] of var bool: ys) = wsimply_lex(xs, ys, false);
