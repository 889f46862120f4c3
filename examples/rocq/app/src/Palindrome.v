(** A list followed by its reverse reads the same from both ends. *)

From Lists Require Import Reverse.

Definition mirror {A : Type} (l : list A) : list A := app l (reverse l).

Theorem mirror_is_palindrome : forall (A : Type) (l : list A), reverse (mirror l) = mirror l.
Proof. intros. unfold mirror. rewrite reverse_app, reverse_twice. reflexivity. Qed.
