From Climb Require Import Even Tactic.

(* This takes six constructors. With a smaller max_depth in src/ladder.ml it fails. *)
Lemma even_10 : even 10.
Proof. climb. Qed.
