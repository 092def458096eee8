(** Brings an exported inequality into a form that CoqInterval's [interval] accepts. *)

From Coq Require Export Reals Lra.
From Interval Require Export Tactic.
Open Scope R_scope.

Lemma min_by_abs x y : Rmin x y = (x + y - Rabs (x - y)) / 2.
Proof. unfold Rmin, Rabs. destruct Rle_dec, Rcase_abs; lra. Qed.

Lemma max_by_abs x y : Rmax x y = (x + y + Rabs (x - y)) / 2.
Proof. unfold Rmax, Rabs. destruct Rle_dec, Rcase_abs; lra. Qed.

Lemma abs_le x y : x <= y -> - y <= x -> Rabs x <= y.
Proof. intros. now apply Rabs_le. Qed.

(** An outermost abs, min or max becomes two smooth goals where it can. *)
Ltac split_corners :=
  repeat lazymatch goal with
  | |- _ >= _ => apply Rle_ge
  | |- ?x > ?y => change (y < x)
  | |- Rabs _ <= _ => apply abs_le
  | |- Rabs _ < _ => apply Rabs_def1
  | |- Rmax _ _ <= _ => apply Rmax_lub
  | |- Rmax _ _ < _ => apply Rmax_lub_lt
  | |- _ <= Rmin _ _ => apply Rmin_glb
  | |- _ < Rmin _ _ => apply Rmin_glb_lt
  end.

(** Leaves goals that compare one expression, with no min or max, to 0. *)
Ltac prepare :=
  split_corners; rewrite ?min_by_abs, ?max_by_abs in *;
  lazymatch goal with
  | |- _ <= _ => apply Rminus_le
  | |- _ < _ => apply Rminus_lt
  | |- _ <> 0 => idtac
  end.
