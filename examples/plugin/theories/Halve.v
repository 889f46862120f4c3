From Climb Require Import Even Limit Tactic.
Require Import Extraction ExtrOcamlBasic.

(* Limit.v is made from limit.txt. With an odd number there, this fails. *)
Lemma limit_is_even : even limit.
Proof. unfold limit. climb. Qed.

Fixpoint halve (n : nat) : nat :=
  match n with S (S m) => S (halve m) | _ => 0 end.

Extraction "halve.ml" halve limit.
