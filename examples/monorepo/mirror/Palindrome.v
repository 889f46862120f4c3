(** Its result reads the same from both ends. *)

From Lists Require Import Reverse.
From Mirror Require Import Model.

Theorem mirror_is_palindrome : forall (A : Type) (l : list A), reverse (mirror l) = mirror l.
Proof. intros. unfold mirror. rewrite reverse_app, reverse_twice. reflexivity. Qed.
