% The standard definition for solvers with their own `regular` loses the words that leave the alphabet.
% Here such a symbol leads to state 0, which is never left.
predicate fzn_regular_set_reif(
  array [int] of var int: xs, int: Q, set of int: S, array [int, int] of int: d, int: q0, set of int: F, var bool: b
) =
  let {
    array [int] of var int: word = array1d(xs);
    array [0..length(word)] of var 0..Q: state;
  } in
  state[0] = q0 /\
  forall (i in index_set(word)) (
    (state[i - 1] != 0 \/ state[i] = 0) /\
    (word[i] in S \/ state[i] = 0) /\
    forall (q in 1..Q, s in S) (state[i - 1] != q \/ word[i] != s \/ state[i] = d[q, s])
  ) /\
  (b <-> state[length(word)] in F);
