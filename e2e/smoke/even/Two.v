Require Import Smoke.odd.One.

Lemma two : S one = 2.
Proof. reflexivity. Qed.
