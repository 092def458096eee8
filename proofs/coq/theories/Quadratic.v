(** An exact test that a piecewise quadratic function is nonnegative on an interval. *)

From Certkit Require Import Numbers.
Open Scope lazy_bool_scope.

Record quadratic := Quadratic { q2 : bigQ; q1 : bigQ; q0 : bigQ }.

Definition value (q : quadratic) (x : R) : R := (val (q2 q) * x + val (q1 q)) * x + val (q0 q).

Section Tests.
  Open Scope bigQ_scope.
  Variable q : quadratic.

  Definition nonneg_at x := leb 0 ((q2 q * x + q1 q) * x + q0 q).
  Definition slope_at x := 2 * q2 q * x + q1 q.
  Definition never_crosses := leb (q1 q * q1 q) (2 * 2 * q2 q * q0 q).
End Tests.

Definition nonneg_between q lo hi :=
  nonneg_at q lo &&& nonneg_at q hi &&&
  (leb (q2 q) 0 ||| leb 0 (slope_at q lo) ||| leb (slope_at q hi) 0 ||| never_crosses q).

Definition nonneg_from q lo :=
  nonneg_at q lo &&& negb (leb (q2 q) 0) &&& (leb 0 (slope_at q lo) ||| never_crosses q).

Lemma nonneg_at_true q x : nonneg_at q x = true -> 0 <= value q (val x).
Proof. intros H%leb_true. now to_reals. Qed.

Lemma above_tangent q x y : 0 < val (q2 q) ->
  value q (val y) + val (slope_at q y) * (x - val y) <= value q x.
Proof. intros. unfold value, slope_at. to_reals. pose proof (pow2_ge_0 (x - val y)). nra. Qed.

Lemma never_crosses_true q x : 0 < val (q2 q) -> never_crosses q = true -> 0 <= value q x.
Proof.
  intros Ha H%leb_true. to_reals. pose proof (pow2_ge_0 (2 * val (q2 q) * x + val (q1 q))).
  apply Rmult_le_reg_l with (val (q2 q)); unfold value; lra.
Qed.

Lemma nonneg_between_true q lo hi x : nonneg_between q lo hi = true -> val lo <= x < val hi -> 0 <= value q x.
Proof.
  intros [[Hl%nonneg_at_true Hh%nonneg_at_true]%andb_prop H]%andb_prop Hx.
  destruct (leb_spec (q2 q) 0) as [Ha | Ha]; rewrite val_0 in Ha.
  - assert (0 <= - val (q2 q) * (x - val lo) * (val hi - x) * (val hi - val lo))
      by (repeat apply Rmult_le_pos; lra).
    assert (0 <= value q (val lo) * (val hi - x) + value q (val hi) * (x - val lo)) by nra.
    apply Rmult_le_reg_l with (val hi - val lo); unfold value in *; lra.
  - apply orb_prop in H as [[H%leb_true | H%leb_true]%orb_prop | H]; rewrite ?val_0 in H.
    + pose proof (above_tangent q x lo Ha). nra.
    + pose proof (above_tangent q x hi Ha). nra.
    + now apply never_crosses_true.
Qed.

Lemma nonneg_from_true q lo x : nonneg_from q lo = true -> val lo <= x -> 0 <= value q x.
Proof.
  intros [[Hl%nonneg_at_true convex]%andb_prop H]%andb_prop Hx.
  destruct (leb_spec (q2 q) 0) as [|Ha]; [discriminate|]. rewrite val_0 in Ha.
  apply orb_prop in H as [H%leb_true | H]; [|now apply never_crosses_true].
  rewrite val_0 in H. pose proof (above_tangent q x lo Ha). nra.
Qed.

(** A search tree of knots, with one quadratic between each two. *)
Inductive spline := Piece (q : quadratic) | Knot (x : bigQ) (below above : spline).

Fixpoint spline_value (s : spline) (x : R) : R :=
  match s with
  | Piece q => value q x
  | Knot k below above => if Rlt_dec x (val k) then spline_value below x else spline_value above x
  end.

(** Is s + extra nonnegative on [lo, hi)? *)
Fixpoint spline_nonneg (s : spline) (extra : quadratic) (lo hi : bigQ) : bool :=
  match s with
  | Piece q => nonneg_between (Quadratic (q2 q + q2 extra) (q1 q + q1 extra) (q0 q + q0 extra)) lo hi
  | Knot k below above =>
      if leb hi k then spline_nonneg below extra lo hi
      else if leb k lo then spline_nonneg above extra lo hi
      else spline_nonneg below extra lo k &&& spline_nonneg above extra k hi
  end.

Lemma spline_nonneg_true s extra x : forall lo hi,
  spline_nonneg s extra lo hi = true -> val lo <= x < val hi -> 0 <= spline_value s x + value extra x.
Proof.
  induction s as [q | k below IHb above IHa]; cbn [spline_nonneg spline_value]; intros lo hi H Hx.
  - apply nonneg_between_true with (x := x) in H; trivial. unfold value in *. cbn [q0 q1 q2] in H.
    to_reals. lra.
  - destruct (leb_spec hi k); [|destruct (leb_spec k lo); [|apply andb_prop in H as [Hb Ha]]];
      destruct Rlt_dec; try lra; (eapply IHb || eapply IHa); try eassumption; lra.
Qed.
