include "fzn_all_different_int.mzn";

% The successors are a permutation. Ranks rise along every arc but those into one root, so each cycle holds the root.
% The root is a node that must be visited, if there is one, and otherwise the first that is visited.
predicate fzn_subcircuit(array [int] of var int: xs) =
  let { set of int: nodes = index_set(xs) } in
  forall (x in xs) (x in nodes) /\ fzn_all_different_int(xs) /\
  let {
    array [int] of int: visited = [i | i in nodes where if has_bounds(xs[i]) then not (i in dom(xs[i])) else false endif];
    array [nodes] of var 1..length(xs): rank;
    array [nodes] of var bool: may_close = array1d(nodes, [
      if length(visited) > 0 then j = visited[1] else forall (i in nodes where i < j) (xs[i] = i) endif | j in nodes
    ]);
  } in
  forall (i, j in nodes where i != j /\ if has_bounds(xs[i]) then j in dom(xs[i]) else true endif) (
    xs[i] != j \/ may_close[j] \/ rank[i] < rank[j]
  );
