(** Reversing lists. *)

From Lists Require Import Append.

Fixpoint reverse {A : Type} (l : list A) : list A :=
  match l with
  | nil => nil
  | cons x rest => app (reverse rest) (cons x nil)
  end.

Lemma reverse_app : forall (A : Type) (l m : list A), reverse (app l m) = app (reverse m) (reverse l).
Proof.
  induction l as [| x l IH]; intros; simpl.
  - rewrite app_nil. reflexivity.
  - rewrite IH, app_assoc. reflexivity.
Qed.

Theorem reverse_twice : forall (A : Type) (l : list A), reverse (reverse l) = l.
Proof. induction l as [| x l IH]; simpl; [ | rewrite reverse_app, IH ]; reflexivity. Qed.
